"""Each VLAN's ports and stations, and what the datapath has been told of them."""
