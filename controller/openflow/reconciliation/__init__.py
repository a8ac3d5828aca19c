"""Checks a switch's tables every few seconds, and repairs them."""
