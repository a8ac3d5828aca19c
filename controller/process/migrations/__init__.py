"""Brings files that an earlier stplab wrote into the present shape. One module for each format."""
