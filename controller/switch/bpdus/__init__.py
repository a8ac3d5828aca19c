"""What happens to a BPDU between its arrival and a tree."""
