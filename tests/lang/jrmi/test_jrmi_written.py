from support.scores import compiled, text_at


def test_where_a_note_is_written():
    result = compiled("|>c# 4 250; |>X 5; |> Bb  +3 1000 ;", "jrmi", written=True)
    assert [
        (text_at(result, pitch), text_at(result, length), beats, spelling)
        for pitch, length, beats, spelling, *_ in result.written.notes
    ] == [("c# 4", "250", 0.5, ("C", 1)), ("Bb  +3", "1000", 2, ("B", -1))]
