"""The Rapid Spanning Tree Protocol: IEEE 802.1D-2004 clause 17, one state machine a file.

MSTP runs these machines too, for each of its trees. A clause 13 number is that of 802.1Q-2011.
"""
