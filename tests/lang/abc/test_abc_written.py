"""What is kept of a tune's text beside its score."""

from support.scores import compiled, text_at


def kept(text, **options):
    result = compiled(text, "abc", written=True, **options)
    assert result.score == compiled(text, "abc", **options).score
    return result


def statements(text):
    result = kept(text)
    return [
        (kind, value, text_at(result, span), tick)
        for kind, value, span, tick in result.written.statements
    ]


def test_statements_are_kept_also_where_they_change_nothing():
    text = "X:1\nL:1/4\nQ:1/4=60\nK:D\n%%MIDI channel 3\nHC[Q:1/4=60]D[K:D]\nQ:1/2=60"
    assert statements(text) == [
        ("tempo", 1_000_000, "1/4=60", 0),
        ("key", 2, "D", 0),
        ("channel", 3, "3", 0),
        ("tempo", 1_000_000, "1/4=60", 960),
        ("key", 2, "D", 1440),
        ("tempo", 500_000, "1/2=60", 1440),
    ]


def test_defaults_and_what_a_repeat_brings_back_are_no_statements():
    assert statements("HC") == []
    assert [tick for *_, tick in statements("|:C2[Q:1/4=60]D2:|")] == [480, 1440]


def test_a_statement_that_is_never_played_has_no_tick():
    text = "X:1\nP:A\nK:C\nP:A\nC|\nP:B\n[K:F]D|"
    assert statements(text) == [("key", 0, "C", 0), ("key", -1, "F", None)]


def test_chord_symbols_are_kept_whether_or_not_they_are_played():
    for accompany in (False, True):
        result = kept('|:"Am"C2 "^slow""G7alt"D2 "Chorus"z2:|', accompany=accompany)
        chords = [(tick, text, text_at(result, span)) for tick, text, span in result.written.chords]
        assert chords[:3] == [(0, "Am", "Am"), (480, "G7alt", "G7alt"), (1440, "Am", "Am")]
