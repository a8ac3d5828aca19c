"""The Rapid Spanning Tree Protocol: IEEE 802.1D-2004 clause 17, one state machine a file."""
