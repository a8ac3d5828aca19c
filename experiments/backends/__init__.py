"""The live and the simulated network, and the one interface that both offer."""
