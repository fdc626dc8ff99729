import asyncio

from mutui.lang.writing import edits
from mutui.midi.engine.protocol import Action
from mutui.session.compiling.worker import compile_request
from mutui.session.files.document import Document
from support.rig import Rig
from support.workspaces import Bench

SONG = "480: C3 // first\n480: E3\n480: G3\n"
RIFF = "PATTERN riff\n480: C3\n480: E3\nEND\nEXPAND riff\nEXPAND riff\n"
DRUMS = "CHANNEL 10\n480: C1\n"


def opened(path, *places):
    bench = Bench(path)
    bench.heard = []
    bench.edit_queue.sounded.connect(lambda notes: bench.heard.append([n.pitch for n in notes]))
    bench.edits.choose([bench.transport.score.notes[at] for at in places])
    return bench


def chosen(bench):
    return [note.pitch for note in bench.selection.notes()]


async def asked(bench):
    """Wait until the compiler has an edit to work out."""
    while not bench.requests[-1].order:
        await asyncio.sleep(0)
    return bench.requests[-1]


async def test_quick_edits_and_choices_are_made_in_order_each_with_one_request(write):
    bench = opened(write(SONG), 0)
    before, last = len(bench.requests), bench.transport.score.notes[2]
    for semitones in (1, 1, 12):
        bench.edits.move(0, semitones)
    bench.edits.choose([last])
    bench.edits.move(0, -2)
    await bench.finish_edits()
    assert bench.text.text == "480: D4 // first\n480: E3\n480: F3\n"
    assert bench.heard == [[60], [61], [62], [74], [67], [65]]
    assert (bench.pitches, chosen(bench)) == ([74, 64, 65], [65])
    assert len(bench.requests) == before + 4 and bench.versions.is_current
    ((start, end),) = bench.edit_queue.outcome.changed
    assert "F" in bench.text.text[start:end]


async def test_an_edit_made_while_playing_is_taken_up_at_the_next_bar(write, monkeypatch):
    bench = opened(write("480: C3\n" * 8), 2, 5)
    engine = Rig(bench.transport.score)
    monkeypatch.setattr(bench.transport._engine, "send", engine.do)
    engine.do(Action.PLAY).until(0.7)
    bench.edits.move(0, 2)
    await bench.finish_edits()
    assert bench.pitches == [60, 60, 62, 60, 60, 62, 60, 60]
    at_once, song = [(0.7, 62)], [(beat / 2, 62 if beat == 5 else 60) for beat in range(8)]
    assert engine.until(9).onsets == sorted(at_once + song)


async def test_every_play_of_a_written_note_is_marked_and_the_chosen_one_leads(write):
    bench = opened(write(RIFF), 3)
    assert [note.start for note in bench.selection.notes()] == [1440, 480]
    assert bench.selection.explain(bench.selection.notes()).endswith("plays 2 times")
    bench.edits.move(0, 1)
    await bench.finish_edits()
    assert (bench.pitches, bench.selection.lead.start) == ([60, 65, 60, 65], 1440)


async def test_each_use_of_a_macro_is_marked_by_itself(write):
    bench = opened(write("#define ROOT C3\n480: ROOT\n480: E3\n480: ROOT\n"), 2)
    bench.edits.expect(True)
    bench.settle()
    assert [note.start for note in bench.selection.notes()] == [960]
    bench.go_to("ROOT\n480: E3")
    assert [note.start for note in bench.selection.notes()] == [0]


async def test_edits_that_lead_back_give_the_same_text(write):
    bench = opened(write("480: D#3\n"), 0)
    for semitones in (1, 1, -1, -1):
        bench.edits.move(0, semitones)
    await bench.finish_edits()
    assert (bench.text.text, chosen(bench)) == ("480: D#3\n", [63])


async def test_the_status_says_how_many_notes_changed_until_one_play_is_set_apart(write):
    bench = opened(write("REPEAT 4\n  480: C3\nEND\n"), 2)
    bench.edits.move(0, 2)
    await bench.finish_edits()
    assert bench.edit_queue.outcome.remark.startswith("4 notes have changed · D3 · at 1:3 ·")
    bench.edits.set_apart()
    bench.edits.move(0, 2)
    await bench.finish_edits()
    assert (bench.pitches, bench.edit_queue.outcome.remark) == ([62, 62, 64, 62], "")
    bench.edits.choose([bench.versions.good.piece.score.notes[0]])
    bench.edits.remove()
    await bench.finish_edits()
    assert bench.edit_queue.outcome.remark == "Removed 2 notes"


async def test_undo_takes_back_one_edit_and_chooses_its_notes_again(write):
    bench = opened(write(SONG), 0, 2)
    bench.edits.move(0, 2)
    bench.edits.remove()
    bench.edit_queue.undo()
    bench.edits.add(0, 72, False, None)
    bench.edit_queue.undo()
    await bench.finish_edits()
    assert (bench.pitches, chosen(bench)) == ([62, 64, 69], [62, 69])


async def test_removing_chooses_no_other_note(write):
    bench = opened(write(SONG), 1)
    bench.edits.remove()
    bench.edits.remove()
    await bench.finish_edits()
    assert [(note.start, note.pitch) for note in bench.transport.score.notes] == [
        (0, 60),
        (960, 67),
    ]
    assert bench.edit_queue.outcome.remark == "Not changed: choose a note first"


async def test_an_edit_is_not_applied_to_text_that_has_changed(write):
    bench = opened(write(SONG), 0)
    bench.edits.move(0, 2)
    bench.edits.move(0, 2)
    result = compile_request(await asked(bench))
    bench.text.replace_offsets(0, 0, "480: A3\n")
    bench.receive(result)
    await bench.finish_edits()
    assert bench.text.text == "480: A3\n" + SONG
    assert "changed meanwhile" in bench.edit_queue.outcome.remark


async def test_an_edit_is_not_applied_to_another_document(write):
    bench = opened(write(SONG), 0)
    bench.edits.move(0, 2)
    result = compile_request(await asked(bench))
    bench.open(Document.open(write(RIFF, "other.nas")))
    bench.receive(result)
    await bench.finish_edits()
    assert bench.text.text == RIFF


async def test_an_edit_outlasts_a_new_compile_of_the_same_text(write):
    bench = opened(write(SONG), 0)
    bench.edits.move(0, 2)
    await asked(bench)
    bench.versions.recompile()
    await bench.finish_edits()
    assert bench.pitches == [62, 64, 67]


async def test_an_edit_waits_for_what_was_typed_and_refuses_its_errors(write):
    bench = Bench(write(SONG))
    bench.type("480: A3\n")
    bench.go_to("C3")
    bench.edits.move(0, 2)
    await bench.finish_edits()
    assert bench.pitches == [69, 62, 64, 67]
    bench.type("nonsense")
    bench.edits.remove()
    await bench.finish_edits()
    assert "mend the errors" in bench.edit_queue.outcome.remark


async def test_an_included_note_offers_its_file_once(write):
    part, offered = write("480: C3\n", "part.nas"), []
    bench = opened(write("INCLUDE 'part.nas'\n"), 0)
    bench.edit_queue.found_elsewhere.connect(offered.append)
    bench.edits.move(0, 1)
    bench.edits.move(0, 1)
    await bench.finish_edits()
    assert ([span.source for span in offered], bench.pitches) == ([str(part)], [60])


async def test_drums_among_other_notes_stay_put_and_stay_chosen(write):
    bench = opened(write("480: C3\n" + DRUMS), 0, 1)
    bench.edits.move(0, 2)
    await bench.finish_edits()
    assert sorted(chosen(bench)) == sorted(bench.pitches) == [36, 62]


async def test_a_rewrite_takes_the_selected_text_or_else_the_whole_piece(write):
    bench = Bench(write(SONG))
    bench.go_to("E3")
    bench.edits.rewrite(lambda notes: edits.Transpose(notes, 12), "Transposed")
    await bench.finish_edits()
    assert bench.pitches == [72, 76, 79]
    assert bench.edit_queue.outcome.remark == "Transposed the whole piece"
    bench.text.go_to(bench.text.text.index("480: E"), len(bench.text.text))
    bench.edits.double_lengths()
    await bench.finish_edits()
    assert bench.text.text[slice(*bench.text.selected_offsets)] == "960: E4\n960: G4\n"


async def test_added_notes_take_after_their_neighbours(write):
    bench = opened(write("CHANNEL 2\n240: C3\n1680:\n" + DRUMS))
    bench.edits.add(500, 62, False, None)
    bench.edits.add_another(0, 0, False, None)
    bench.edits.add(970, 38, True, None)
    await bench.finish_edits()
    added = [note for note in bench.transport.score.notes if note.start]
    assert [(note.start, note.length, note.pitch, note.channel) for note in added] == [
        (480, 240, 62, 2),
        (720, 240, 62, 2),
        (960, 480, 38, 10),
    ]


async def test_chosen_notes_become_a_pattern_and_its_call_is_expanded(write):
    bench = opened(write(SONG), 1, 2)
    bench.edits.make_pattern("tail")
    await bench.finish_edits()
    bench.go_to("EXPAND tail")
    bench.edits.expand_call()
    await bench.finish_edits()
    assert "PATTERN tail" in bench.text.text and "EXPAND" not in bench.text.text
    assert bench.pitches == [60, 64, 67]
