"""The live view: a page on loopback that follows a running network."""
