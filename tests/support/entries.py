"""Lines for the REPL in each notation, and the file that they make."""

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.repl.lines.transcript import Transcript

# Between them, these set and use all that one line can leave for the next. § stands for 1, 2 or 3.
LINES = {
    "nas": [
        *("480: C3 E", "240: F 240: G#", "D", "120: B4 90 60", "160: A", "0: C 480:", "H3"),
        *("CHANNEL §", "KEY Dmaj", "KEY Ebmaj", "TRANSPOSE §", "VELOCITY §0", "TEMPO 1§0"),
        *("GATETIME STEP -§0", "PERCUSSION ON", "PERCUSSION OFF", "SWING 6§", "SWING 50"),
        *(
            "PATTERN p§\nPROGRAM 9 TEMPO 90\n240: C\n240: F\nEND",
            "EXPAND p§",
            "EXPAND p§ WITH soft",
            "EXPAND p§:in",
        ),
        "PATTERN p§\nCONTEXT soft\n120: G\nEND\nPATTERN in\nCHANNEL 2 480: D\nEND\nEXPAND in\nEND",
        "PATTERN p§\nCONTEXT soft\nEXPAND p1 WITH soft\nEND\n60: E\nEND",
        *("#define K§ D§", "#define N(a) 120: a K1", "#undef K§", "240: K§", "N(G)", "TIME 3/4"),
        *("PROGRAM §", "480: C THEN SUSTAIN ON", "REPEAT 2\n120: E\nEND", "TITLE 'a'"),
        *("RESOLUTION 96", "480: C 100 2000", "CHANNEL 3 480: F5 CHANNEL 1"),
    ],
    "mml": [
        *("c d e", "f8 g.", "[ceg]", "{cde}4", "/: c < d > :/", "r", "c&", "&c", "c; e", "h"),
        *("o§", "<", ">", "l8", "l12", "q1§", "@q§", "v§", "@v§0", "(", ")", "ns§", "@ns1", "t1§0"),
        *(
            "@ch§",
            "@pc§",
            "$a§ = @pc9 c < e >;",
            "$a§ = l16 g $a1;",
            "$b{x} = %x %x;",
            "$a§",
            "$b{d}",
        ),
        *("#octave reverse", "#velocity reverse", "#title 'a'", "#timebase 96", "bt3/4"),
        "MML@ceg,o3c1;",
    ],
    "game": ["MML@l8ceg,o3v9c2;", "cde", ">c1<b1", "t1§0 c,l16 d", "v1§ f", "l12 gab", "o12"],
    "melody": [
        *("note(C4,Q)", "note(E4;G4,E) | pause(E)", "define a§ is note(D§,S)", "a§", "melody"),
        *("define a§ is a1 | note(F4,E)", "repeat 2 times a§", "define melody is note(A4,H)"),
        *("play a1\nnote(C5,T)", "note(H4,Q)"),
    ],
    "mux": [
        *("[C D E]", "[C|E{2}] on violin", "[G{1/3}] on guitar", "n§ = §", "n1 = n1 + 1", "s§"),
        *("sequence s§ = [C E']", "s1 = [s1 G]", "s§ + n1", "BPM = 1§0", "at § [F] on bass"),
        *("loop [C3{1.5} G3] on cello; [R]", "loop [A]", "for i in 1->2 { at i [C] + i }"),
        *("if n1 > 2 { n2 = 7 } else { [B] }", "s§ = s1 on piano", "n1 = 5; [C] on kazoo"),
    ],
    "ansi": [
        *("CDE", "G8. P4", "N3§", "O§", ">", "<", "L8", "L7 C", "A...", "T1§0", "MS", "ML", "8"),
        *('A$="L16 EF"', 'A$=A$+"G"', "PLAY A$", 'PLAY "XA$;"', 'PLAY "V9 C","T90 O2 L3 E"'),
        *("SOUND 45§,9", 'PLAY "MB C"', "\x1b[MFD\x0e", "O9"),
    ],
    "jrmi": ["C 4 100", "X §0; D§ 5", "E 4 3§; F# 4 70", "TITULO a", "AUTOR b", "H 4 1"],
    "abc": [
        *("CDE", "F2 G|", "^F F", "F", "|", "c/d/ e|f", "(3ABc", "[CEG]2", "A>B", "z2", "C-C"),
        *("|:CD:|", "|:E|1F:|2G|]", "K:D", "K:Bb", "L:1/4", "L:1/8", "M:3/4", "M:6/8", "Q:1/4=1§0"),
        *("V:§", "V:§\nGA|", "!p!C", "!f!", "~G3", "HC", "{g}A", '"Am"', ".", "m: ~G3 = GAG"),
        *("U: W = !staccato!", "WA", "%%MIDI program §", "%%MIDI channel §", "%%MIDI transpose §"),
        *("%%MIDI beat 100 80 60 2", "%%MIDI control 7 §0", "%%MIDI pitchbend 7§ 0", "^/C D|", "?"),
    ],
}


def random_lines(vocabulary, chance, count):
    lines = chance.choices(vocabulary, k=count)
    return [line.replace("§", chance.choice("123")) for line in lines]


def transcript_of(lang, *entries):
    """The file that the REPL would save."""
    transcript = Transcript(NOTATIONS[lang])
    for entry in entries:
        transcript.keep(transcript.read(entry, 500_000))
    return transcript.text
