"""Music Macro Language, in NASequencer's dialect."""
