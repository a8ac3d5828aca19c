"""Computes from the link map the trees that the protocol will reach."""
