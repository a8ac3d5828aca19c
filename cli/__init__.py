"""The stplab command: argument parsing and printing only."""
