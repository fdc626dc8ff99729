"""From MusicXML to a sheet."""
