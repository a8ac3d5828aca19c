"""What is saved of a switch, and how a switch is started from that."""
