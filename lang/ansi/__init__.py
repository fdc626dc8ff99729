"""ANSI music: the language of BASIC's PLAY, in plain strings, BBS files and listings."""
