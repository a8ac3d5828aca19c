"""The channel between the switches and whichever controller they have."""
