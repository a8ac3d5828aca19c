"""Frames to values and back."""
