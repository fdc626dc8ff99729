"""Songs that are edited in another program, which sends each version of their text."""
