"""Reading a graph from a file (`files.read_graph`) or a Python object (`objects.as_graph`)."""
