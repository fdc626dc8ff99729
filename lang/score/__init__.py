"""What every notation compiles to, and the musical facts that all of them share."""
