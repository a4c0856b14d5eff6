"""Readers of the formats that announce themselves."""
