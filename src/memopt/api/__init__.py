"""memopt's functions for use from Python."""
