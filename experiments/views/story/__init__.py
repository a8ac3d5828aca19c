"""What happened on a network, told step by step: for the page, the live view and the terminal."""
