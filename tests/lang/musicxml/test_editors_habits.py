"""What real score editors write, where the standard would have something else or nothing."""

import pytest

from support.musicxml import CLOSE, backup, direction, document, marked, note, played, read, words

C, D, E = (note(f"{letter}4", 16) for letter in "CDE")
REST = note("r", 16)


def order(*bars):
    return "".join("C D E"[pitch - 60] for *_, pitch in played(*bars))


@pytest.mark.parametrize(
    "text",
    [
        *("Menuetto da capo.", "Scherzo D.C.", "Men. I D.C. senza replica", "D.C. il Minuetto"),
        *("M.D.C.", "Sarabande da capo", "Menuetto da capo senza Ritornello."),
    ],
)
def test_a_da_capo_may_name_its_movement(text):
    assert order(C + words("Fine"), D + words(text)) == "CDC"


def test_a_minuet_with_no_fine_ends_before_its_trio():
    assert order(C + CLOSE, words("Trio.") + D + words("Menuetto D.C.")) == "CCDC"


@pytest.mark.parametrize(
    "text", ["Voice tacet on D.S.", "D.S. only", "(8va on the D.C.)", "Coda", "D.S. time: 8va"]
)
def test_words_that_are_no_jump_stay_words(text):
    piece = read(document(C, words(text) + D))
    assert (len(piece.score.notes), piece.diagnostics) == (2, ())
    assert not any(bar.jumps for bar in piece.sheet.bars)
    assert piece.sheet.parts[0].staves[0].bars[1][0][0].words == text


@pytest.mark.parametrize(
    ("leaving", "jump"), [("To Coda", "D.C. al Coda"), ("Fine", "Menuetto D.C. e poi la Coda")]
)
def test_a_word_may_head_the_coda(leaving, jump):
    assert order(C + words(leaving), D + words(jump), words("CODA") + E) == "CDCE"


@pytest.mark.parametrize(
    ("segno", "coda"),
    [
        (words("\ue047"), words("\ue048 Coda")),
        (direction("<symbol>segno</symbol>"), direction("<rehearsal>Coda</rehearsal>")),
    ],
)
def test_signs_may_be_letters_of_a_font_or_rehearsal_marks(segno, coda):
    assert order(E, segno + C + words("To ⊕"), D + words("D.S. al 𝄌"), coda + E) == "ECDCE"


@pytest.mark.parametrize(
    "sign",
    [
        words("p cre - scen - do"),
        direction("<dynamics><p/></dynamics>", '<sound dynamics="0"/>')
        + direction("<dynamics><other-dynamics>cresc.</other-dynamics></dynamics>"),
    ],
)
def test_a_crescendo_is_heard_however_it_is_written(sign):
    score = read(document(sign + C, D, words("sempre ff") + E)).score
    assert [one.velocity for one in score.notes] == [60, 90, 120]


@pytest.mark.parametrize("text", ["en retenant", "etwas zurückhaltend", "ri - tar - dan - do"])
def test_the_tempo_slows_in_other_words_too(text):
    assert read(document(words(text) + C)).score.duration > 2.2


def test_a_slur_into_another_voice_does_not_run_on():
    start, stop = (marked(f'<slur type="{kind}"/>') for kind in ("start", "stop"))
    lower = backup(16) + note("C3", 16, "<voice>2</voice>" + stop)
    staff = read(document(note("C4", 16, start) + lower, note("D4", 16, stop))).sheet.parts[0]
    events = [event for bar in staff.staves[0].bars for voice in bar for event in voice]
    assert [one.slurs_begun + one.slurs_ended for one in events] == [0, 0, 0]


def test_bar_repeat_signs_play_the_bars_before():
    sign = "<attributes><measure-style><measure-repeat type='{}'>2</measure-repeat>"
    start, stop = (
        f"{sign.format(kind)}</measure-style></attributes>" for kind in ("start", "stop")
    )
    assert order(C, D, start + REST, REST, REST, REST, stop + REST, E) == "CDCDCDE"
    assert order(C, D, start + C, D, stop + REST, E) == "CDCDE"


def test_note_equals_note_keeps_the_beat():
    mark = "<beat-unit>quarter</beat-unit><beat-unit>quarter</beat-unit><beat-unit-dot/>"
    piece = read(
        document('<sound tempo="60"/>' + C, direction(f"<metronome>{mark}</metronome>") + D)
    )
    assert [bar.tempos for bar in piece.sheet.bars] == [((0, 60),), ((0, 90),)]


def test_negative_dynamics_change_nothing():
    own = D.replace("<note>", '<note dynamics="-1.11">')
    score = read(document('<sound dynamics="50"/>' + C, '<sound dynamics="-1.11"/>' + own)).score
    assert [one.velocity for one in score.notes] == [45, 45]


def test_a_trill_line_needs_an_end_to_reach_other_notes():
    start, stop = (
        marked(f'<ornaments><wavy-line type="{kind}"/></ornaments>') for kind in ("start", "stop")
    )
    assert len(played(note("C4", 1, start) + note("D4", 1) + note("E4", 1))) == 4
    assert len(played(note("C4", 1, start) + note("D4", 1, stop) + note("E4", 1))) == 5
    other_voice = backup(2) + note("G3", 2, "<voice>2</voice>" + stop)
    assert len(played(note("C4", 1, start) + note("D4", 1) + other_voice)) == 4


@pytest.mark.parametrize(
    ("name", "sound", "program"),
    [
        ("Guitar", "pluck.bass.fretless", 36),
        ("", "wind.reed.clarinet.bflat", 72),
        ("Flöte", "unknown", 74),
        ("Corno inglese", "", 70),
        ("2 Hörner in F", "", 61),
        ("Violoncelles", "", 43),
        ("Kontrabaß", "", 44),
        ("Flûte à bec", "", 75),
        ("Altblockflöte", "", 75),
        ("Vla. 2", "", 42),
        ("Violino piccolo", "", 41),
    ],
)
def test_instruments_are_known_by_their_sound_or_name(name, sound, program):
    listing = (
        f"<score-instrument><instrument-name>{name}</instrument-name>"
        f"<instrument-sound>{sound}</instrument-sound></score-instrument>"
    )
    assert read(document(C, listing=listing)).sheet.parts[0].program == program


def test_the_title_may_be_only_a_credit():
    credit = '<credit><credit-words font-size="{}" justify="{}">{}</credit-words></credit>'
    rows = (12, "right", "Trad."), (14, "center", "a reel"), (24, "center", "Morning")
    credits = "".join(credit.format(*row) for row in rows)
    for title in ("", "<movement-title>Untitled score</movement-title>"):
        text = document(C).replace("<part-list>", f"{title}{credits}<part-list>")
        assert read(text).score.title == "Morning"


def test_missing_divisions_are_worked_out_or_blamed():
    def without(bar):
        return document(bar).replace("<divisions>4</divisions>", "")

    piece = read(without(note("C4", 1536, "<type>quarter</type><dot/>")))
    assert piece.score.notes[0].length == 720
    assert "taken to be 1024" in piece.diagnostics[0].message
    with pytest.raises(Exception, match="no <divisions>"):
        read(without(note("C4", 1536)))


def test_utf_8_is_known_whatever_the_file_declares():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + document(words("très") + C)
    assert read(text).sheet.parts[0].staves[0].bars[0][0][0].words == "très"


def test_a_stray_byte_leaves_the_other_accents_alone():
    piece = read(document(words("très animé, ?") + C).encode().replace(b"?", b"\xe0"))
    assert piece.sheet.parts[0].staves[0].bars[0][0][0].words == "très animé, à"
    assert "stray byte in line 2" in piece.diagnostics[0].message


@pytest.mark.parametrize(
    ("text", "tempo"), [("Allegro (♩ = 132)", 132), ("♩. = ca. 60", 90), ("\ueca3 = 50", 100)]
)
def test_a_metronome_mark_may_be_typed_as_words(text, tempo):
    score = read(document(direction(f"<words>{text}</words>") + note("C4", 16))).score
    assert round(60_000_000 / score.tempos[0][1]) == tempo
