"""MusicXML, read into a `Sheet` and written from one, and engraved."""
