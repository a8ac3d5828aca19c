"""The spanning-tree protocols, and what their trees share."""
