from mutui.session.compiling.versions import CANNOT_PLAY
from mutui.session.compiling.worker import compile_request
from mutui.session.files.document import Document
from support.midi_files import GS_DRUMS_ON_11
from support.workspaces import Bench

BOOK = "X:1\nK:C\nC|\n\nX:2\nK:G\nF|\n\n"


async def test_the_last_version_without_errors_is_the_one_that_plays(write):
    bench, accepted = Bench(write("480: C3\n")), []
    bench.versions.accepted.connect(lambda version, before: accepted.append(version))
    bench.go_to()
    bench.type("480: H3")
    bench.settle()
    assert (bench.pitches, accepted, bench.versions.latest.piece.ok) == ([60], [], False)
    assert "last version without errors" in bench.selection.explain([])


async def test_a_note_is_explained_as_a_drum_where_sysex_has_made_it_one(write):
    bench = Bench(write(f"SYSEX '{GS_DRUMS_ON_11}'\nCHANNEL 11\n480:\n480: C1"))
    bench.go_to("C1")
    assert bench.selection.explain(bench.selection.notes()).startswith("Kick · ")


async def test_a_result_for_the_document_before_is_ignored(write):
    bench = Bench(write("480: C3\n"))
    bench.type("480: D3\n")
    stale = compile_request(bench.requests[-1])
    bench.open(Document.open(write("480: H3", "other.nas")))
    bench.receive(stale)
    bench.settle()
    assert (bench.pitches, bench.selection.explain([])) == ([], CANNOT_PLAY)


async def test_the_cursor_chooses_the_tune_and_between_tunes_it_stays(write):
    bench = Bench(write(BOOK, "book.abc"))
    for words, pitches in (("F|", [66]), ("\nX:2", [66]), ("C|", [60])):
        bench.go_to(words)
        bench.settle()
        assert bench.pitches == pitches


async def test_a_note_is_explained_through_edits_that_are_not_compiled_yet(write):
    bench = Bench(write("480: C3\n240: E3 V=90\n"))
    bench.type("// a comment\n")
    bench.go_to("E3")
    explained = bench.selection.explain(bench.selection.notes())
    assert explained.startswith("E3 · at 1") and explained.endswith("1/2 beat · velocity 90 · ch 1")
    assert (bench.selection.first_tick(), bench.selection.ticks()) == (480, None)


async def test_go_to_definition_here_elsewhere_and_nowhere(write):
    far = write("PATTERN bass\n480: C2\nEND\n", "other.nas")
    bench, left_for = (
        Bench(write("INCLUDE 'other.nas'\nPATTERN riff\n480: C3\nEND\nEXPAND riff")),
        [],
    )
    bench.selection.left_for.connect(left_for.append)
    bench.type("bass nope\n")
    for word in ("bass", "nope", "riff"):
        bench.go_to(word)
        bench.selection.go_to_definition()
    assert [span.source for span in left_for] == [str(far)]
    assert bench.told == ["'nope' is not defined in this piece"]
    assert bench.text.cursor_offset == bench.text.text.index("riff")
