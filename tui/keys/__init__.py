"""Commands, their keys, and the help for them."""
