from support.scores import compiled, text_at


def notes(text, path=None, **options):
    result = compiled(text, "mux", path, written=True, **options)
    assert result.ok
    return [
        (
            *(span and text_at(result, span) for span in (note.pitch, note.length)),
            note.beats,
            note.spelling,
            [text_at(result, call) for call in note.calls],
        )
        for note in result.written.notes
    ]


def test_where_a_note_is_written():
    assert notes("play [Bb3 {2} C D|F#''] + 2 on piano;") == [
        ("Bb3", "{2}", 2, ("B", -1), []),
        ("C", "", 1, ("C", 0), []),
        ("D", "''", 0.25, ("D", 0), []),
        ("F#", "''", 0.25, ("F", 1), []),
    ]


def test_calls_and_changes_of_speed():
    assert notes("sequence a = [C{3}]; sequence a2 = [a D]; play a2 * 2 on bass;") == [
        ("C", "{3}", 1.5, ("C", 0), ["a2 * 2 on bass", "a"]),
        ("D", "", 0.5, ("D", 0), ["a2 * 2 on bass"]),
    ]


def test_an_answer_is_written_nowhere():
    assert notes('play getSequence("a b") on piano;', inputs=("C",)) == [(None, None, 1, None, [])]


def test_the_aux_file_counts(tmp_path):
    (tmp_path / "a.aux").write_text("BPM = 60; kick = C2;")
    text, path = "if 1 > 2 { BPM = 30; } at 1 BPM = 60; play [kick'] on drums;", tmp_path / "a.mux"
    assert notes(text, path) == [("kick", "'", 0.5, None, [])]
    result = compiled(text, "mux", path, written=True)
    stated = [(text_at(result, one.span), one.tick) for one in result.written.statements]
    assert stated == [("60", 0), ("60", result.score.resolution), ("30", None)]
