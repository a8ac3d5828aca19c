"""The HTML page: a saved report, or the shell of the live view."""
