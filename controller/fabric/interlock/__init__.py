"""The loop interlock, and the map of links that it works from."""
