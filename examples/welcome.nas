// F5 plays. F1: the tutorial.
// 480: is a beat; C3, middle C.
TITLE 'Morning Tram'
TEMPO 104

PATTERN tune
  360: E4
  360: G4
  240: A4
  480: G4
  240: E4
  240: D4
  // bar 2
  720: C4
  240: A3
  240: C4
  240: D4
  480: E4
  // bar 3
  360: F4
  360: A4
  240: C5
  480: A4
  240: G4
  240: F4
  // One bar more: WITH chooses which.
  CONTEXT default
    720: G4
    240: E4
    720: D4
    240:
  END
  CONTEXT home
    240: G4
    240: E4
    480: D4
    960: C4
  END
END

PATTERN climb
  240: F4
  240: G4
  720: A4
  240: F4
  480: C5
  // bar 2
  720: B4
  240: A4
  480: G4
  480: D4
  // bar 3
  240: E4
  240: G4
  720: B4
  240: G4
  480: C5
  // bar 4
  360: D5
  360: C5
  240: A4
  480: B4
  240: G4
  240: F4
END

// The melody, on a vibraphone
CHANNEL 1
PROGRAM 12
VELOCITY 105
REVERB 50
MARKER 'Verse'
EXPAND tune
MARKER 'Bridge'
EXPAND climb
MARKER 'Home'
EXPAND tune WITH home
1920: E4 G4 C5

// Chords, on an electric piano.
// A macro gives each the same rhythm.
#define HALF(a, b, c) \
  720: a b c \
  240: a b c
#define BAR(a, b, c) \
  720: a b c \
  720: a b c \
  480: a b c

PATTERN chords
  BAR(G2, C3, E3)
  BAR(A2, C3, E3)
  BAR(A2, C3, F3)
  CONTEXT default
    BAR(G2, B2, D3)
  END
  CONTEXT home
    HALF(G2, B2, F3)
    HALF(G2, C3, E3)
  END
END

CHANNEL 2
PROGRAM 5
VELOCITY 64
GATETIME STEP -60
PAN -20
EXPAND chords
BAR(A2, C3, F3)
BAR(B2, D3, G3)
HALF(B2, E3, G3)
HALF(C3, E3, A3)
HALF(C3, F3, A3)
HALF(B2, D3, G3)
EXPAND chords WITH home
1920: G2 D3 E3

// The bass
#define WALK(root, fifth) \
  720: root \
  240: root \
  480: fifth \
  480: root

PATTERN bass
  WALK(C2, G1)
  WALK(A1, E1)
  WALK(F1, C2)
  CONTEXT default
    WALK(G1, D2)
  END
  CONTEXT home
    960: G1
    960: C2
  END
END

CHANNEL 3
PROGRAM 34
VELOCITY 92
GATETIME STEP -30
EXPAND bass
WALK(F1, C2)
WALK(G1, D2)
960: E1
960: A1
960: D2
960: G1
EXPAND bass WITH home
1920: C2

// Drums. V= is how hard a note is hit.
#define KICK C1
#define SNARE D1
#define HAT F#1 V=55
#define CRASH C#2 V=75

PATTERN beat
  240: KICK HAT
  240: HAT
  240: SNARE HAT
  240: KICK HAT
  240: KICK HAT
  240: HAT
  CONTEXT default
    240: SNARE HAT
    240: HAT
  END
  CONTEXT fill
    120: SNARE
    120: SNARE V=60
    120: B1
    120: G1
  END
END

PATTERN three-bars
  EXPAND beat
  EXPAND beat
  EXPAND beat
END

CHANNEL 10
PERCUSSION ON
VELOCITY 85
EXPAND three-bars
EXPAND beat WITH fill
EXPAND three-bars
EXPAND beat WITH fill
EXPAND three-bars
EXPAND beat WITH fill
1920: KICK CRASH
