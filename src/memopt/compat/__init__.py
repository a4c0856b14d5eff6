"""All that serves the programs, configs and files of earlier releases."""
