"""From a sheet to MusicXML."""
