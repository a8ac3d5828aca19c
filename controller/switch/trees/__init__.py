"""The spanning trees that a switch runs: one for each VLAN, or MST's instances."""
