"""Local searches for any encoding with moves. They use the costs of moves where known."""
