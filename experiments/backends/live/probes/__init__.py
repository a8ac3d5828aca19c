"""Sends a lab's probes from real hosts."""
