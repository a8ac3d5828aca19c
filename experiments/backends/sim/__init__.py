"""The simulated backend: the same switches in virtual time."""
