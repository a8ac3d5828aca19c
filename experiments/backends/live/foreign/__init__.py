"""Bridges in a lab that our controller does not run."""
