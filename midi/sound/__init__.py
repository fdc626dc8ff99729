"""Sound with no synth attached: two software synths, played live or written as WAV."""
