"""A switch's status and notices as plain data and in words."""
