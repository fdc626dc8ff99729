from support.scores import compiled, text_at


def notes(text):
    result = compiled(text, "melody", written=True)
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


def test_where_a_note_is_written_and_what_calls_it():
    text = "define a is note(C#4; Eb4, H) define b is a play note( G3 ,E ) | b"
    assert notes(text) == [
        ("G3", "E", 0.5, ("G", 0), []),
        ("C#4", "H", 2, ("C", 1), ["b", "a"]),
        ("Eb4", "H", 2, ("E", -1), ["b", "a"]),
    ]
