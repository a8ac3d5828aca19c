"""The shipped labs."""
