"""The prompt of `stplab up`, and the line editor."""
