"""The result file, its exports and statistics, and comparing two."""
