"""Saved configurations of real switches, and what DTP and VTP would decide for them."""
