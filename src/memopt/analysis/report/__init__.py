"""The report on some jobs: findings, tables, and the page that holds them."""
