"""All the switches of one controller, and what only a central view can do."""
