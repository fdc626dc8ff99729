"""Pitches, lengths and ornaments."""

from fractions import Fraction

import pytest

from support.scores import compiled, pitches, played, score_of, text_at


def tune(body, header="M:4/4\nL:1/4\nK:C"):
    return f"X:1\nT:Test\n{header}\n{body}\n"


def test_a_full_stop_after_an_endings_number_is_no_staccato():
    lengths = [length for _, length, _ in played(tune("|1. C :|[2.D |]"), "abc")]
    assert lengths == [1, Fraction(1, 2)]


def test_a_tie_counts_as_one_note_right_up_to_the_limit(monkeypatch):
    for module in ("reading.builder", "abc.reading.music"):
        monkeypatch.setattr(f"mutui.lang.{module}.MAX_NOTES", 2)
    assert pitches(tune("C-C D-D"), "abc") == [60, 62]
    assert "more than 2 notes" in compiled(tune("C-C D-E"), "abc").errors[0].message


def test_a_tuplet_of_one_note_changes_nothing():
    assert played(tune("(1C D"), "abc") == timed("0 1 60, 1 1 62")


def timed(text):
    """'0 1 60, 1 1/2 62' as (start, length, pitch)."""
    return [tuple(map(Fraction, note.split())) for note in text.split(",")]


PITCHES = {
    "octaves": ("C,, C, C c c' C' C,',", [36, 48, 60, 72, 84, 72, 48]),
    "accidentals": ("^C _D =E ^^F __B", [61, 61, 64, 67, 69]),
    "an accidental lasts the bar in all octaves": ("^F f F, | F", [66, 78, 54, 65]),
    "an accidental lasts over a line end": ("^F\nF | F", [66, 66, 65]),
    "an accidental in a chord or grace note lasts": ("[^FA] F {_B}A B", [66, 69, 66, 70, 69, 70]),
    "an accidental in its octave": ("[I:propagate-accidentals octave]^F f F", [66, 77, 66]),
    "an accidental alone": ("%%propagate-accidentals not\n^F F", [66, 65]),
    "an overlay has its own accidentals": ("^F4 & F4 |", [66, 65]),
    "an ending within a bar keeps accidentals": ("^F2 [1 F2 :|[2 G2 |", [66, 66, 66, 67]),
    "a chord and a tuplet of grace notes": ("{[CE]2}G {(3gag}A", [60, 64, 67, 79, 81, 79, 69]),
    "a printed flat is not the note b": ("E♭ ♭D", [64, 62]),
    "a printed flat among macros": ("m:W=A\nW♭", [69]),
    "a new key ends accidentals": ("^F [K:C] F", [66, 65]),
    "a clef does not end accidentals": ("^F [K:bass] F", [66, 66]),
    "transposition outlasts a key": ("[K:C transpose=2] C [K:G] F [K:t=0] F", [62, 68, 66]),
    "an octave clef lasts until the next": ("[K:treble-8] C [K:G] C [K:clef=bass] C", [48, 48, 60]),
    "transpositions add up": ("[K:C octave=1 transpose=-2]\n%%MIDI transpose 5\nC", [75]),
    "relative transposition": ("%%MIDI transpose 2\nC\n%%MIDI rtranspose 2\nC", [62, 64]),
    "print is skipped": ('"^text" "Am"(A`B) y $ .(uc vd) [r:fade] !1!e \\', [69, 71, 72, 74, 76]),
    "reserved characters are skipped": ("@a #b* ;c? |**", [81, 83, 72]),
    "lyrics and typeset text": ("C\nw:a b\n+:c d\n%%begintext\nabc\n%%endtext\nD", [60, 62]),
    "a line of music that looks like a field": ("C|\nA:|", [60, 69, 60, 69]),
    "a decoration after a line break": ("C |$!f!D $!ff!$E *!fff!F", [60, 62, 64, 65]),
    "old decorations in a chord": ("[+accent+CE] [+f+G+>+B]", [60, 64, 67, 71]),
    "wrapped brackets": ('[C\nE\nG] {a\nb}c "ca\nfe"d [K:\nG]F', [60, 64, 67, 81, 83, 72, 74, 66]),
    "music after a key": ("K:G clef=bass F G|\nK:D Mix ^g |:G:|", [66, 67, 68, 68]),
    "music after other fields": ("M:C|C|\nQ:1/4=90 D E\nV:1 F|\nP:A G|", [60, 62, 64, 65, 67]),
    "a voice's name is no music": ('V:1 name="A|B" bass\nC', [60]),
    "no bar lines": ("%%MIDI nobarlines\n^F F\n%%MIDI barlines\n^F F", [66, 65, 66, 66]),
    "an octave": ("I:octave=-1\nC [I:octave 1]C [K:octave=0]C", [48, 72, 60]),
    "intervals": ("[K:C shift=CD]C [K:shift=CC sound=c_B]C [V:1 instrument=F]C", [62, 58, 53]),
    "old line breaks": ("AB|!cd|!\ne", [69, 71, 72, 74, 76]),
    "declared old line breaks": ("I:linebreak !\nA!B!!f!c", [69, 71, 72]),
    "old chords and decorations": ("+CE+ +f+G +C2 E2 +", [60, 64, 67, 60, 64]),
    "a static macro": ("m:~G3 = GAG\n~G3 G3/2", [67, 69, 67, 67]),
    "a macro's target is a whole note": ("U:~=!nil!\nm:~G = AB\n~G ~G2 ~G,", [69, 71, 67, 55]),
    "a transposing macro": ("m:~n2 = (3o/n/m/ n\n[K:G]~g2 ~B,2", [81, 79, 78, 79, 60, 59, 57, 59]),
    "a macro is not expanded again": ("m:A = AB\nA", [69, 71]),
    "a macro is not expanded in text": ('m:A = BB\n"A"c', [72]),
    "an inline macro": ("[m:W=AB] W", [69, 71]),
    "a continued macro": ("m:W = A\n+:B\nW", [69, 71]),
    "a redefined symbol": ("U:T=!nil!\nU:W = !mordent!\nTA WA", [69, 69, 67, 69]),
    "mordents": ("PA MA", [69, 71, 69, 69, 67, 69]),
    "turns": ("!turn!A !invertedturn!A", [71, 69, 67, 69, 67, 69, 71, 69]),
    "an ornament follows the key and the bar": ("[K:G]PE ^c PB", [64, 66, 64, 73, 71, 73, 71]),
    "an ornament on a chord is on its top": ("P[CG]", [60, 67, 69, 67]),
    "a long trill": ("!trill(!A/4 !trill)!B/4 c", [71, 69, 72, 71, 72]),
    "a symbol line": ("A z B | c d\ns: * !mordent! | P", [69, 71, 69, 71, 72, 74, 72, 74]),
    "a symbol line skips to the next bar": ("A B | c\ns: * | P", [69, 71, 72, 74, 72]),
    "stacked and later symbol lines": ("A\ns:*\ns:P\nB\ns:M", [69, 71, 69, 71, 69, 71]),
}


@pytest.mark.parametrize(("body", "expected"), PITCHES.values(), ids=PITCHES)
def test_pitches(body, expected):
    assert pitches(tune(body), "abc") == expected


@pytest.mark.parametrize(
    ("foreign", "key"),
    [("H", "B"), ("Hm", "Bm"), ("Es", "Eb"), ("As", "Ab"), ("Fis-moll", "F#m"), ("B-Dur", "Bb")],
)
def test_a_german_key_plays_as_its_english_name(foreign, key):
    scales = [pitches(tune("CDEFGAB", f"K:{name}"), "abc") for name in (foreign, key)]
    assert scales[0] == scales[1]


KEYS = {
    "": "CDEFGAB",
    "none": "CDEFGAB",
    "G": "CDE^FGAB",
    "g": "CDE^FGAB",
    "Bb": "CD_EFGA_B",
    "Bbm": "C_D_EF_G_A_B",
    "F# MIXOLYDIAN": "^C^DE^F^G^AB",
    "E minor": "CDE^FGAB",
    "Ador": "CDE^FGAB",
    "Elyd": "^C^DE^F^G^AB",
    "Bloc": "CDEFGAB",
    "Cb": "_C_D_E_F_G_A_B",
    "D Phr ^f": "CD_E^FGA_B",
    "D =c": "CDE^FGAB",
    "Dmaj =c": "CDE^FGAB",
    "D exp _b _e ^f": "CD_E^FGA_B",
    "D ^/c": "^/CDE^FGAB",
    "HP": "^CDE^FGAB",
    "Hp": "^CDE^FGAB",
    "bass": "CDEFGAB",
    "G bass m=d": "CDE^FGAB",
    "G m=d": "CDE^FGAB",
    "clef=alto stafflines=4": "CDEFGAB",
    "F♯m": "^CDE^F^GAB",
    "B♭ % two flats": "CD_EFGA_B",
}


@pytest.mark.parametrize(("key", "scale"), KEYS.items())
def test_keys(key, scale):
    result = compiled(tune("CDEFGAB", f"K:{key}"), "abc")
    assert result.diagnostics == ()
    assert [note.pitch for note in result.score.notes] == pitches(tune(scale), "abc")


TIMES = {
    "lengths": ("C2 D/ E// F3/2 G3/", "0 2 60, 2 1/2 62, 5/2 1/4 64, 11/4 3/2 65, 17/4 3/2 67"),
    "a 512th": ("[L:1/512]C D", "0 1/128 60, 1/128 1/128 62"),
    "a zero length": ("C0 D", "0 1 62"),
    "rests": ("z x2 C | Z2 | X | D", "3 1 60, 16 1 62"),
    "a bar's rest follows the metre": ("[M:6/8] Z2 | C", "6 1 60"),
    "broken rhythm": ("C>D E<F", "0 3/2 60, 3/2 1/2 62, 2 1/2 64, 5/2 3/2 65"),
    "double dots and rests": ("C>>D z>E", "0 7/4 60, 7/4 1/4 62, 7/2 1/2 64"),
    "broken rhythm past other signs": ('(C) > "G"!p![DF]', "0 3/2 60, 3/2 1/2 62, 3/2 1/2 65"),
    "broken rhythm past a grace note": ("C{g}<D", "0 1/2 60, 1/2 1/4 79, 3/4 5/4 62"),
    "a triplet with a rest": ("(3CzD E", "0 2/3 60, 4/3 2/3 62, 2 1 64"),
    "a duplet": ("(2CD E", "0 3/2 60, 3/2 3/2 62, 3 1 64"),
    "a tuplet with a count": ("(3::2 C2D E", "0 4/3 60, 4/3 2/3 62, 2 1 64"),
    "a septuplet": ("(7Czzzzzz D", "0 2/7 60, 2 1 62"),
    "five in a compound metre": ("[M:6/8](5Czzzz D", "0 3/5 60, 3 1 62"),
    "five in three-four": ("[M:3/4](5Czzzz D", "0 2/5 60, 2 1 62"),
    "a chord counts once in a tuplet": ("(3[CE]zz D", "0 2/3 60, 0 2/3 64, 2 1 62"),
    "broken rhythm in a tuplet": ("(3C>Dz E", "0 1 60, 1 1/3 62, 2 1 64"),
    "a tuplet in a tuplet": ("(3:2:5 C (3Dzz z E", "0 2/3 60, 2/3 4/9 62, 8/3 1 64"),
    "chord lengths multiply": ("[C2E2]3/2 D", "0 3 60, 0 3 64, 3 1 62"),
    "a chord is as long as its first note": ("[C2E] D", "0 2 60, 0 2 64, 2 1 62"),
    "a tie keeps its accidental": ("^C4- | C2- C C", "0 7 61, 7 1 60"),
    "a tie to a natural is no tie": ("^C- =C", "0 1 61, 1 1 60"),
    "a tie after a space or bar line": ("C -C |-C.-C", "0 4 60"),
    "a tie stops at a rest": ("C- z C", "0 1 60, 2 1 60"),
    "a tie in a chord": ("[C-E][CE]", "0 2 60, 0 1 64, 1 1 64"),
    "a tied chord": ("[CE]-[CG]", "0 2 60, 0 1 64, 1 1 67"),
    "a tie into each ending": ("|: ^C4- |1 C4 :|2 C4 |]", "0 8 61, 8 8 61"),
    "a tie back to the repeat": ("|: C2 D C- :|", "0 2 60, 2 1 62, 3 3 60, 6 1 62, 7 1 60"),
    "a tie past an overlay": ("C4- & E4 | C4", "0 8 60, 0 4 64"),
    "overlays": ("C4 | D4 & E2 F2 &\\\nG4 | A", "0 4 60, 4 4 62, 4 2 64, 4 4 67, 6 2 65, 8 1 69"),
    "an overlay of two bars": (
        "C4 | D4 |\n&& E4 | F4 | G",
        "0 4 60, 0 4 64, 4 4 62, 4 4 65, 8 1 67",
    ),
    "a long overlay": ("(& C4 | D4 & E4 | F4 &) | G", "0 4 60, 4 4 62, 0 4 64, 4 4 65, 8 1 67"),
    "one closed after bar lines": ("(& C4 | & E4 | & G4 | &) D", "0 4 60, 0 4 64, 0 4 67, 4 1 62"),
    "one within a bar": ("C (& ^F & A &) F2 | D", "0 1 60, 1 1 66, 1 1 69, 2 2 66, 4 1 62"),
    "one across a bar line": ("z3 (& C | D & E | F &) G", "3 1 60, 4 1 62, 3 1 64, 4 1 65, 5 1 67"),
    "a tuplet typed twice": ("(3(3Czz D", "0 2/3 60, 2 1 62"),
    "a summed metre": ("[M:2/4+3/8] Z | C", "7/2 1 60"),
    "a ratio": ("%%MIDI ratio 2 1\nC>D", "0 4/3 60, 4/3 2/3 62"),
    "a tie keeps its microtone": ("^/C4- | C2- ^/C- =C", "0 7 60, 7 1 60"),
    "staccato": (".C .D2 E-.E", "0 1/2 60, 1 1 62, 3 3/2 64"),
    "grace notes take the note's time": ("{ga}C D", "0 1/4 79, 1/4 1/4 81, 1/2 1/2 60, 1 1 62"),
    "grace notes leave a short note half": ("{g4}C/ D", "0 1/4 79, 1/4 1/4 60, 1/2 1 62"),
    "a crushed note": ("{/g}C", "0 1/8 79, 1/8 7/8 60"),
    "a trill goes on through a tie": ("TC/4-C/4", "0 1/8 62, 1/8 1/8 60, 1/4 1/8 62, 3/8 1/8 60"),
    "a long roll": ("~D3/2", "0 1/2 62, 1/2 1/8 64, 5/8 3/8 62, 1 1/8 60, 9/8 3/8 62"),
    "an arpeggio": ("!arpeggio![CE]", "0 1 60, 1/16 15/16 64"),
    "a fermata": ("HC Hz D", "0 2 60, 4 1 62"),
    "all voices wait at a fermata": (
        "V:1\nC HD E\nV:2\nF2 G",
        "0 1 60, 0 3 65, 1 2 62, 3 1 64, 3 1 67",
    ),
    "fermatas together count once": ("V:1\nHC D\nV:2\nHF G", "0 2 60, 0 2 65, 2 1 62, 2 1 67"),
}


@pytest.mark.parametrize(("body", "expected"), TIMES.values(), ids=TIMES)
def test_times(body, expected):
    assert sorted(played(tune(body), "abc")) == sorted(timed(expected))


@pytest.mark.parametrize(
    ("header", "beats"),
    [
        ("K:C", "1/2"),
        ("M:2/4\nK:C", "1/4"),
        ("M:3/4\nK:C", "1/2"),
        ("M:C|\nK:C", "1/2"),
        ("M:(2+3)/8\nK:C", "1/4"),
        ("M:none\nK:C", "1/2"),
        ("L:1\nM:2/4\nK:C", "4"),
        ("M:2/4\nK:C\nM:4/4", "1/4"),
    ],
)
def test_unit_length(header, beats):
    assert played(tune("C", header), "abc") == [(0, Fraction(beats), 60)]


VELOCITIES = {
    "dynamics": ("C !pp!C C !mf!C !fff!C", [100, 45, 45, 90, 127]),
    "accents": ("!p!C LC C !>!C !sfz!C", [60, 80, 60, 80, 95]),
    "a hairpin to a dynamic": ("!p!!<(!C C C !<)!!f!C C", [60, 75, 90, 105, 105]),
    "a hairpin of one step": ("!f!!>(!C C C !>)!C C", [105, 100, 95, 90, 90]),
    "a repeat has the written dynamics": ("|: !f!C C !p!C :|", [105, 105, 60] * 2),
    "a dynamic on a bar line": ("C !p!| C", [100, 60]),
    "beats": ("%%MIDI beat 100 80 60 2\nC | C C/C/ C C", [60, 100, 60, 60, 80, 60]),
    "beats and dynamics": ("%%MIDI beat 9 9 9 2\n!p!C C/C/[I:MIDI beatmod 5]C2", [60, 50, 35, 55]),
    "a string of beats": ("%%MIDI beatstring fpmm\nCCCC", [105, 80, 95, 95]),
    "no accents": ("%%MIDI beat 100 80 60 2\n%%MIDI nobeataccents\nCCCC", [80] * 4),
    "one note's": ("[I:MIDI vol 20]C C [I:volinc=-30]C C", [20, 100, 70, 100]),
    "each voice has its own": ("V:1\n!p!C\nV:2\nC", [60, 100]),
}


@pytest.mark.parametrize(("body", "expected"), VELOCITIES.values(), ids=VELOCITIES)
def test_velocities(body, expected):
    assert [note.velocity for note in score_of(tune(body), "abc").notes] == expected


def test_notes_and_cues_have_the_text_that_made_them():
    result = compiled(tune('m:W = A/B/\n"G" .^c\'2 [DF] {g}E-E W W'), "abc")
    notes = [text_at(result, note.span) for note in result.score.notes]
    assert notes == ["^c'2", "D", "F", "g", "E", "A/", "B/", "A/", "B/"]
    cues = [
        (cue.start / 480, cue.end / 480, text_at(result, cue.span)) for cue in result.score.cues
    ]
    assert cues == [(4, 5, "E"), (5, 6, "W"), (6, 7, "W")]
    assert [(symbol.name, symbol.kind) for symbol in result.symbols] == [("W", "macro")]
