"""The Multiple Spanning Tree Protocol: IEEE 802.1Q-2011 clause 13.

Each of its trees runs the state machines of `rstp`. Here is only what MSTP adds to them.
"""
