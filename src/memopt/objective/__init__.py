"""From a user's function to a problem, by small wrappers that are used only where needed."""
