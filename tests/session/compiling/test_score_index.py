import pickle
import random

from mutui.lang.score.model import Control, Cue, Note, Score
from mutui.lang.score.source import Span
from mutui.session.compiling.score_index import ScoreIndex
from support.roll_scores import band, note, score_with


def test_queries_agree_with_a_plain_search():
    chance = random.Random(1)

    def span():
        start = chance.randrange(60)
        return Span(chance.choice("ab"), start, start + chance.choice((1, 2, 3, 30)))

    lengths = (1, 2, 7, 8, 64, 900)
    score = score_with(
        Note(chance.randrange(1000), chance.choice(lengths), 60, 100, 1, span())
        for _ in range(1100)
    )
    index = pickle.loads(pickle.dumps(ScoreIndex(score)))
    for _ in range(100):
        start = chance.randrange(-5, 1100)
        end = start + chance.randrange(1, 50)
        heard = [n for n in score.notes if n.start < end and n.end > start]
        assert index.notes_between(start, end) == heard
        source, start, end = span()
        written = [
            n
            for n in score.notes
            if n.span.source == source and n.span.start < end and n.span.end > start
        ]
        assert index.written_at(source, start, end).notes == written


def test_a_note_and_its_cue_sound_from_their_start_until_before_their_end():
    played, call = note(1, 1, 60), Span("song", 0, 9)
    index = ScoreIndex(score_with([played], cues=(Cue(0, 960, call),)))
    assert index.sounding(479.9).spans == {call}
    assert index.sounding(480).spans == {call, played.span}
    assert index.sounding(960).spans == set()
    assert index.written_at("song", 4, 4).cues == [Cue(0, 960, call)]


def test_a_cursor_means_the_note_it_is_on_or_else_the_one_just_before():
    first, second = (Note(at, 1, 60, 100, 1, Span("s", at, at + 2)) for at in (0, 2))
    index = ScoreIndex(score_with([first, second]))
    found = [index.written_at("s", at, at).notes for at in range(6)]
    assert found == [[first], [first], [second], [second], [second], []]
    assert index.written_at("other", 0, 9).notes == []


def test_settings_are_general_midis_until_the_piece_sets_them():
    controls = (Control(10, 2, "program", 41), Control(20, 2, "controller", 0, 7))
    index = ScoreIndex(Score(controls=controls))
    assert [index.settings_at(2, tick) for tick in (9, 10, 20)] == [
        (None, 100, 64),
        (41, 100, 64),
        (41, 0, 64),
    ]


def test_pitches():
    index = ScoreIndex(band())
    assert index.pitches[10] == (36, 38, 42) and list(index.pitches) == [1, 2, 3, 10]


def test_ticks_may_be_very_large():
    late = Note(2**40, 2**35, 60, 100, 1)
    assert ScoreIndex(score_with([late])).sounding(2**40 + 5).notes == [late]


def test_the_plays_of_a_note_are_all_that_have_its_text():
    spans = [Span("a", 0, 2), Span("b", 0, 2), Span("a", 0, 3), Span("a", 0, 2)]
    score = score_with(Note(at, 1, 60, 100, 1, span) for at, span in enumerate(spans))
    assert [one.start for one in ScoreIndex(score).plays_of([3])] == [0, 3]
    # Each use of a macro is a note of its own, and so is each note of one use.
    written = [Span("kit", 7, 9)] * 3 + [Span("kit", 10, 12)]
    assert [one.start for one in ScoreIndex(score, written).plays_of([0])] == [0]
