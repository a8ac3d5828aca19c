"""A switch's flow tables: their layout, what goes into them, and reading them back."""
