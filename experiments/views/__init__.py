"""Results and running networks as words, tables and pictures."""
