"""The outermost wrappers, which keep workers busy with more points than a search asks for."""
