"""Random scenarios with every feature in combination, and an oracle that judges them."""
