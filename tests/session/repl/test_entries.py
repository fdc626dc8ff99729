"""Lines of music: what they play, and what carries from one to the next."""

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.midi.messages import timed_messages
from mutui.session.repl.replies import Place
from mutui.session.settings.profiles import Profile
from support.repls import make_repl, refusal, say
from support.scores import in_beats, score_of

# The lines, and the pitches of the last one.
CARRIED = {
    "nas octave and key": ("nas", ["480: C5", "KEY Gmaj", "480: F"], [90]),
    "nas pattern": ("nas", ["DEFINE a\n240: C3\n240: D\nEND", "EXPAND a"], [60, 62]),
    "nas channel": ("nas", ["480: C3", "CHANNEL 2", "480: E3"], [64]),
    "mux variable": ("mux", ["sequence a = [C E];", "[G]", "a + 2"], [62, 66]),
    "ansi octave": ("ansi", ["O3 C", "> D"], [86]),
    "jrmi": ("jrmi", ["C 4 100", "D 4 100"], [62]),
    "melody function": ("melody", ["define a is note(E4,Q)", "note(C4,Q)", "a"], [64]),
    "abc key": ("abc", ["CDEF|", "K:D", "CDEF|"], [61, 62, 64, 66]),
    "abc repeat": ("abc", ["G4", "|:C4\nD4:|"], [60, 62, 60, 62]),
    "mml octave": ("mml", ["o4 c", "d"], [74]),
}
TEMPO_LINES = {
    "nas": "TEMPO {}",
    "mux": "BPM = {};",
    "ansi": "T{}",
    "abc": "Q:1/4={}",
    "mml": "t{}",
}
# The line, and the text that its error marks.
MISTAKES = {
    "nas": ("480: C3 H3", "H3"),
    "mux": ("[C E] on kazoo", "kazoo"),
    "ansi": ("CDE O9", "O9"),
    "jrmi": ("C 4 100; H 4 100", "H"),
    "melody": ("note(C4,Q) | tune", "tune"),
    "abc": ("CDE c''''''''|", "c''''''''"),
    "mml": ("cde $tune", "$tune"),
}


def last(repl):
    return repl.entered.lines[-1].phrase


def programs(repl):
    controls = repl.entered.score().controls
    return [(control.channel, control.value) for control in controls if control.kind == "program"]


@pytest.mark.parametrize(("lang", "lines", "pitches"), CARRIED.values(), ids=CARRIED)
def test_state_carries_and_only_what_is_new_is_played(lang, lines, pitches):
    repl = make_repl(lang)
    say(repl, *lines)
    assert [note.pitch for note in last(repl).notes] == pitches
    assert last(repl).notes[0].start == 0


def test_a_finer_resolution_does_not_replay_the_past():
    repl = make_repl("abc")
    say(repl, "CDEF|", "(7:2:7GGGGGGG", "A/11 B/13 c/17", "d")
    assert [len(line.phrase.notes) for line in repl.entered.lines] == [4, 7, 3, 1]


def test_the_echo():
    repl = make_repl()
    assert say(repl, "480: C3 E3 240: G3") == "C3+E3 G3 · 1.5 beats · channel 1 · ♩=120"
    assert say(repl, "TEMPO 90") == "♩=90"
    assert say(repl, "960:") == "rest · 2 beats · ♩=90"
    assert say(repl, "DEFINE riff 480: C END") == "pattern riff"
    assert say(repl, "CHANNEL 10 480: C1").startswith("kick · 1 beat · channel 10")
    assert "… 500 notes" in say(repl, "10: C1 " * 500)


@pytest.mark.parametrize("lang", TEMPO_LINES)
def test_the_tempo_is_the_one_that_was_set_last(lang):
    repl, sample = make_repl(lang), NOTATIONS[lang].reader.sample_entry
    steps = [(":tempo 200", 200), (120, 120), (90, 90), (":tempo 60", 60), (90, 90)]
    for step, bpm in steps:
        say(repl, step if isinstance(step, str) else TEMPO_LINES[lang].format(step), sample)
        assert [tempo.bpm for tempo in last(repl).tempos] == [bpm]


@pytest.mark.parametrize(
    ("lang", "line", "tempos"),
    [
        ("abc", "[Q:3/8=80] C", [120]),
        ("abc", "C [Q:1/2=60] D", [90, 120]),
        ("abc", "|: C [Q:1/4=60] D :|", [90, 60, 90, 60]),
        ("abc", "|: C [Q:1/4=120] D :|", [90, 120, 90, 120]),
        ("abc", "|: C [Q:1/4=60] D [Q:1/4=120] E :|", [90, 60, 120, 90, 60, 120]),
        ("abc", "K:G", [90]),
        ("abc", "Q:1/2=60", [120]),
        ("mml", "c; e", [90]),
        ("mux", "x = 3;", [90]),
        ("nas", "CHANNEL 2 480: C", [90]),
        ("nas", "CHANNEL 2 TEMPO 120.0 480: C", [120]),
        ("abc", "V:2\nC", [90]),
        ("nas", "TEMPO 120.0 480: C\nTEMPO 60\n480: D", [120, 60]),
        ("nas", "480: C\nTEMPO 37\n480: D", [90, 37]),
        ("mux", "BPM = 2 * 60; [C]", [120]),
        ("ansi", "T0120 C", [120]),
        ("mml", "t120 c t60 d", [120, 60]),
    ],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_a_tempo_counts_however_it_is_written(lang, line, tempos, is_first):
    repl = make_repl(lang)
    say(repl, *([] if is_first else [NOTATIONS[lang].reader.sample_entry]), ":tempo 90", line)
    assert [tempo.bpm for tempo in last(repl).tempos] == tempos


def test_a_dotted_tempo_overrides_the_songs():
    repl = make_repl("abc")
    repl.transport.load(score_of("X:1\nQ:1/4=90\nK:C\nC|\n", "abc"))
    say(repl, "[Q:3/8=80] C")
    assert [tempo.bpm for tempo in last(repl).tempos] == [120]


def test_a_tempo_change_within_a_line():
    repl = make_repl()
    say(repl, ":tempo 60", "480: C 480: D TEMPO 240", "480: E")
    assert [line.phrase.duration for line in repl.entered.lines] == [1.25, 0.25]


def test_lines_keep_the_songs_tempo_until_they_set_their_own():
    repl = make_repl()
    repl.transport.load(score_of("TEMPO 75 480: C", "nas"))
    assert say(repl, "480: C").endswith("♩=75")
    assert say(repl, "TEMPO 100", "480: C").endswith("♩=100")
    assert repl.transport.bpm == 75
    assert say(repl, ":tempo auto", "480: C").endswith("♩=75")


@pytest.mark.parametrize("lang", NOTATIONS)
def test_channel_and_transpose_act_in_every_notation(lang):
    repl, sample = make_repl(lang), NOTATIONS[lang].reader.sample_entry
    say(repl, sample, ":channel 7", ":transpose -2", sample)
    first, second = (line.phrase for line in repl.entered.lines)
    assert second.channels == (7,)
    assert in_beats(second) == [(at, length, pitch - 2) for at, length, pitch in in_beats(first)]


def test_the_channel_is_the_one_that_was_named_last():
    repl = make_repl()
    for entry, channel in [
        (":channel 3", 3),
        ("// CHANNEL 1", 3),
        ("DEFINE kit CHANNEL 10 480: C1 END", 3),
        ("CHANNEL 5", 5),
        (":channel 4", 4),
        ("CHANNEL 1", 1),
    ]:
        say(repl, entry)
        assert repl.synth.channel == channel
        say(repl, "480: C")
        assert last(repl).channels == (channel,)


@pytest.mark.parametrize("lang", ["mux", "ansi"])
def test_a_bare_phrase_does_not_replace_the_chosen_sound(lang):
    sample = NOTATIONS[lang].reader.sample_entry
    repl = make_repl(lang)
    say(repl, ":program 39", sample)
    assert programs(repl) == [(1, 39)]
    repl = make_repl(lang, profile=Profile("synth", channel=2))
    say(repl, sample)
    assert programs(repl) == []


def test_instruments_that_share_a_channel_take_turns():
    repl = make_repl("mux", profile=None)
    say(repl, ":channel 2", "[C] on piano", "[D] on violin", "[E] on piano")
    assert programs(repl) == [(2, 1), (2, 41), (2, 1)]


@pytest.mark.parametrize("lang", NOTATIONS)
def test_a_line_with_an_error_changes_nothing_and_shows_the_place(lang):
    repl, (entry, marked) = make_repl(lang), MISTAKES[lang]
    say(repl, NOTATIONS[lang].reader.sample_entry)
    before = repl.entered.transcript.text, timed_messages(repl.entered.score())
    for head in ("", ":loop a "):
        line, start, end, row = refusal(repl, head + entry).place
        assert (line, row) == (head + entry, 0)
        assert end > start and line[start:end] in marked
    assert (repl.entered.transcript.text, timed_messages(repl.entered.score())) == before


def test_an_error_within_pasted_text_has_its_row():
    replies = make_repl().enter("480: C\r\n:channel 2\r\nDEFINE a\r\n 480: H\r\nEND\r\n:bend 0")
    assert [reply.kind for reply in replies] == ["echo", "echo", "error", "echo"]
    assert replies[2].place == Place(" 480: H", 6, 7, 3)


def test_an_error_in_an_earlier_line_shows_that_line():
    repl = make_repl()
    say(repl, "DEFINE high 480: G8 END")
    error = refusal(repl, "TRANSPOSE 12 EXPAND high")
    assert error.text.startswith("in an earlier line: ")
    assert error.place == Place("DEFINE high 480: G8 END", 17, 19)


def test_replies_cannot_steer_the_terminal():
    for entry in ("480: \x1b[2J", ":\x1b[2J", ":program \x1b[2J", ":load \x1b[2J"):
        assert "\x1b" not in "".join(
            reply.text + (reply.place.line if reply.place else "")
            for reply in make_repl().enter(entry)
        )


@pytest.mark.parametrize(
    ("lang", "text", "unfinished"),
    [
        ("nas", "DEFINE a", True),
        ("nas", "DEFINE a\n", True),
        ("nas", "DEFINE a\n\n", False),
        ("nas", "DEFINE a\nEND", False),
        ("nas", "DEFINE a\n:panic", False),
        ("mux", ":loop a [C E", True),
        ("mux", ":loop a [C E\nG]", False),
        ("mux", ":program [", False),
    ],
)
def test_unfinished_blocks(lang, text, unfinished):
    assert make_repl(lang).is_unfinished(text) is unfinished


def test_undo_takes_back_a_line_and_its_state():
    repl = make_repl()
    say(repl, "480: C3", "CHANNEL 2 TEMPO 90 480: C5")
    assert say(repl, ":undo") == "undone: 'CHANNEL 2 TEMPO 90 480: C5'"
    assert say(repl, "480: D") == "D3 · 1 beat · channel 1 · ♩=120"
    say(repl, ":undo", ":undo")
    assert "nothing to undo" in refusal(repl, ":undo").text


def test_each_notation_keeps_its_own_state():
    repl = make_repl()
    say(repl, "480: C5", ":lang MML", "o2 c")
    assert repl.prompt == "mml› "
    assert say(repl, ":lang nas", "480: D").startswith("D5")
    assert say(repl, ":clear", "480: D").startswith("D2")


def test_a_question_is_asked_once():
    repl = make_repl("mux")
    assert repl.enter('number n = getInt("How high?");') == []
    assert repl.prompt == "How high? "
    say(repl, "5")
    assert say(repl, "[C] + n").startswith("F4")


def test_a_channel_can_be_named_through_a_macro():
    repl = make_repl()
    say(repl, "#define KIT CHANNEL 10", ":channel 3", "KIT 480: C1")
    assert last(repl).channels == (10,) and repl.synth.channel == 10


def test_a_pattern_states_its_tempo_each_time_it_is_played():
    repl = make_repl()
    for entry in ("DEFINE a TEMPO 120 480: C END EXPAND a", "EXPAND a"):
        assert say(repl, ":tempo 90", entry).endswith("♩=120")
    assert say(repl, ":tempo 90", "DEFINE b TEMPO 120 END", "480: C").endswith("♩=90")
