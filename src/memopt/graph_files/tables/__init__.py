"""Tables of rows and columns, and the ways in which they hold a graph."""
