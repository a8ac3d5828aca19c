"""How the user's own bridges reach us, and what is wrong with the way that they are set up."""
