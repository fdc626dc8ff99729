from fractions import Fraction

import pytest

from mutui.lang.sheet.model import Key, Pitch, Tuplet
from support.musicxml import TIE, TRIPLET, backup, direction, document, marked, note, played, read


def test_chords_voices_and_rests():
    upper = note("C5") + note("E5", before="<chord/>") + note("r") + note("F#5", 8)
    lower = "<forward><duration>8</duration></forward>" + note("Bb3", 8, "<voice>2</voice>")
    assert played(upper + backup(16) + lower) == [(0, 1, 72), (0, 1, 76), (2, 2, 58), (2, 2, 78)]


def test_a_chord_may_have_a_shorter_note():
    bar = note("C4", 8) + note("E4", 4, before="<chord/>") + note("D4", 8)
    assert played(bar) == [(0, 1, 64), (0, 2, 60), (2, 2, 62)]


def test_a_tie_crosses_bars_and_voices():
    bars = note("C4", 16, TIE), note("C4", 16, TIE + "<voice>2</voice>"), note("C4", 16)
    assert played(*bars) == [(0, 12, 60)]


def test_a_tie_keeps_to_its_own_voice_in_a_unison():
    first = (
        note("C4", 16, "<voice>1</voice>") + backup(16) + note("C4", 16, TIE + "<voice>2</voice>")
    )
    second = note("C4", 4, "<voice>1</voice>") + backup(4) + note("C4", 16, "<voice>2</voice>")
    assert played(first, second) == [(0, 4, 60), (0, 8, 60), (4, 1, 60)]


def test_rounded_triplets_become_exact():
    start = "<attributes><divisions>256</divisions></attributes>"
    piece = read(document(start + note("C4", 85, TRIPLET) * 3 + note("D4", 256)))
    assert [one.start for one in piece.score.notes] == [0, 160, 320, 480]
    tuplets = [event.tuplet for event in piece.sheet.parts[0].staves[0].bars[0][0]]
    assert tuplets == [Tuplet(3, 2, begins=True), Tuplet(3, 2), Tuplet(3, 2, ends=True), None]


def test_a_length_that_no_sign_shows_is_tied():
    piece = read(document(note("C4", 20)))
    assert [event.beats for event in piece.sheet.parts[0].staves[0].bars[0][0]] == [4, 1]
    assert [one.length for one in piece.score.notes] == [5 * 480]


def test_a_pickup_is_short_though_another_part_rests_for_a_whole_bar():
    resting = '<note><rest measure="yes"/><duration>16</duration></note>'
    piece = read(document(note("G4"), note("C5", 16), others=[[resting, note("C3", 16)]]))
    assert [(one.start, one.channel) for one in piece.score.notes] == [(0, 1), (480, 1), (480, 2)]
    assert [metre.tick for metre in piece.score.metres] == [0, 480]


def test_a_clarinet_sounds_a_tone_lower():
    start = (
        "<attributes><key><fifths>2</fifths></key>"
        "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>"
    )
    piece = read(document(start + note("C5", 16)))
    assert piece.sheet.bars[0].key == Key(0)
    assert piece.sheet.parts[0].transposition == (1, 2)
    assert piece.sheet.parts[0].staves[0].bars[0][0][0].heads[0].pitch == Pitch("B", -1, 4)


def test_drums_play_their_keys_on_channel_10():
    listing = '<midi-instrument id="a"><midi-unpitched>43</midi-unpitched></midi-instrument>'
    hit = '<note><unpitched/><duration>4</duration><instrument id="a"/></note>'
    [sound] = read(document(hit, listing=listing)).score.notes
    assert (sound.pitch, sound.channel) == (42, 10)


def test_a_violin_is_set_up_and_plucked():
    listing = (
        '<midi-instrument id="a"><midi-channel>3</midi-channel><midi-program>41</midi-program>'
        "<volume>100</volume><pan>-90</pan></midi-instrument>"
    )
    bar = note("C4") + direction("<words>pizz.</words>") + note("D4")
    score = read(
        document(bar, direction("<words>arco</words>") + note("E4"), listing=listing)
    ).score
    assert [control[:5] for control in score.controls] == [
        (0, 3, "controller", 127, 7),
        (0, 3, "controller", 0, 10),
        (0, 3, "program", 41, 0),
        (480, 3, "program", 46, 0),
        (960, 3, "program", 41, 0),
    ]


def test_a_metronome_mark_counts_its_own_beat():
    mark = "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 60</per-minute>"
    sheet = read(document(direction(mark + "</metronome>") + note("C4"))).sheet
    assert sheet.bars[0].tempos == ((Fraction(0), Fraction(90)),)


def test_two_chord_symbols_over_one_note_are_both_kept():
    def chord(step, kind, offset):
        root = f"<root><root-step>{step}</root-step></root>"
        return f"<harmony>{root}<kind>{kind}</kind><offset>{offset}</offset></harmony>"

    piece = read(document(chord("A", "minor", 0) + chord("D", "dominant", 8) + note("C4", 16)))
    events = piece.sheet.parts[0].staves[0].bars[0][0]
    assert [event.chord_symbol for event in events] == ["Am", "D7"]
    assert len(piece.score.notes) == 1


def test_marks_go_to_the_note_where_they_are_printed():
    soft = direction("<dynamics><p/></dynamics>", "<offset>-7</offset>")
    start, stop = (direction(f'<wedge type="{kind}"/>') for kind in ("crescendo", "stop"))
    sheet = read(document(note("C4", 8) + soft + start + stop + note("D4") + note("E4"))).sheet
    marks = [event.marks for event in sheet.parts[0].staves[0].bars[0][0]]
    assert marks == [("p",), ("crescendo(",), ("crescendo)",)]


def test_cue_notes_are_silent():
    assert played(note("C4", before="<cue/>") + note("D4")) == [(1, 1, 62)]


def test_a_timewise_score_is_read_into_parts():
    def bar(*names):
        parts = (f'<part id="{at}">{note(name, 4)}</part>' for at, name in enumerate(names))
        return f"<measure>{''.join(parts)}</measure>"

    score = read(f"<score-timewise>{bar('E4', 'C3')}{bar('D4', 'G3')}</score-timewise>").score
    notes = [(one.start, one.pitch, one.channel) for one in score.notes]
    assert notes == [(0, 64, 1), (0, 48, 2), (1920, 62, 1), (1920, 55, 2)]


@pytest.mark.parametrize(
    ("bar", "word"),
    [
        (note("C4", 4, marked('<glissando type="start"/>')), "glissando"),
        (note("C4").replace(">0<", ">0.5<"), "microtones"),
        (direction("<words>Repeat A, then D.C.</words>") + note("C4"), "not followed"),
        (note("C4") + note("D4", 0, before="<grace/>"), "grace notes"),
        (note("C4") + note("B9"), "beyond MIDI"),
    ],
)
def test_what_is_not_played_is_named_with_its_place(bar, word):
    [warning] = read(document(note("r"), bar)).diagnostics
    assert warning.message.startswith("bar 2 of Voice: ")
    assert word in warning.message


def test_a_piece_of_a_duplet_that_a_chord_symbol_cuts_off_is_a_plain_note():
    ratio = "<actual-notes>2</actual-notes><normal-notes>3</normal-notes>"
    duplet = note("C4", 6, f"<type>quarter</type><time-modification>{ratio}</time-modification>")
    symbol = "<harmony><root><root-step>G</root-step></root><kind/><offset>4</offset></harmony>"
    (voice,) = read(document(symbol + duplet)).sheet.parts[0].staves[0].bars[0]
    assert [(event.beats, event.tuplet) for event in voice] == [(1, None), (0.5, None)]
