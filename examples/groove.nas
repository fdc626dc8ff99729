// Sixteen bars in five lines. Each text in quotes fills its step, and changes as it repeats.
// Press F5, and change one while it plays.
TITLE 'Night bus'
TEMPO 108
KEY A minor

CHANNEL 10
REPEAT 16
  4/4: "bd*4, ~ sd ~ <sd sd sd sd*4>, hh(7,16)?0.1, <~ [~@7 oh]>" V="110 70 90 70"
END

CHANNEL 1; PART 'Bass'; PROGRAM 39
REPEAT 16
  4/4: SCALE A1 minor "1 [~ 1] [1 | 8] <5 3>" ADD "<0 -2 2 -1>" GATE 60
END

CHANNEL 2; PART 'Keys'; PROGRAM 82; VOLUME 75; PAN -20; CONTROL resonance 100
REPEAT 16
  4/4: CHORD "<Am F C G7>" ARP updown 120; LFO CONTROL cutoff sine 25 TO 100 OVER 15360
END

CHANNEL 3; PART 'Pad'; PROGRAM 90; VOLUME 70
REPEAT 16
  4/4: CHORD "<Am F C G7>" SMOOTH V=70
END

CHANNEL 4; PART 'Bells'; PROGRAM 12; PAN +30
16/4:
REPEAT 12
  4/4: SCALE A4 minor-pentatonic "{1 3 4 6 5}%8?0.4" V="[90 60]*4"
END
