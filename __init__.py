"""Spanning tree on Open vSwitch, and a lab that measures its failover."""
