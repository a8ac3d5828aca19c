"""EtherChannel: which physical ports act as one, and the protocols that decide it."""
