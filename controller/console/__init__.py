"""CatOS and IOS commands, and their output."""
