import asyncio
import threading

import mido
import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.writing import takes
from mutui.midi.engine.protocol import Heard, Status
from mutui.midi.messages import note_off, note_on
from support.workspaces import Bench


def stepping(path):
    bench = Bench(path)
    bench.go_to()
    bench.keyboards.toggle_step_entry()
    bench.settle()
    return bench


def play(bench, *pitches, beat=0.0):
    for pitch in pitches:
        bench.receive(Heard(note_on(1, pitch, 100), beat))
        bench.receive(Heard(note_off(1, pitch), beat + 1))


def placed(bench):
    return [(note.start, note.pitch, note.channel) for note in bench.transport.score.notes]


async def test_quick_chords_are_all_written_in_order(write):
    bench = stepping(write("TRANSPOSE 2\nCHANNEL 3\n"))
    play(bench, 62, 64, 66)
    await bench.finish_edits()
    assert bench.text.text.endswith("480: C3\n480: D3\n480: E3\n")
    assert bench.transport.playback.thru_channel == 3


@pytest.mark.parametrize(
    ("name", "song"), [("a.mml", "@ch3 "), ("a.abc", "X:1\nK:C\n%%MIDI channel 3\n")]
)
async def test_steps_are_heard_on_the_channel_that_they_are_written_to(write, name, song):
    bench = stepping(write(song, name))
    assert bench.transport.playback.thru_channel == 3
    play(bench, 60)
    await bench.finish_edits()
    assert placed(bench) == [(0, 60, 3)]


async def test_after_an_edit_chords_wait_in_order_and_go_where_they_were_played(write):
    bench = stepping(write(""))
    bench.type("TRANSPOSE 2\n")
    play(bench, 62, 64)
    bench.type("TRANSPOSE 4\n")
    play(bench, 68)
    bench.keyboards.toggle_step_entry()
    bench.go_to("TRANSPOSE 4")
    assert "480" not in bench.text.text
    await bench.finish_edits()
    assert bench.text.text == "TRANSPOSE 2\n480: C3\n480: D3\nTRANSPOSE 4\n480: E3\n"
    assert bench.text.cursor_offset == bench.text.text.index("TRANSPOSE 4")


async def test_waiting_chords_are_kept_on_closing_even_if_the_compiler_hangs(write):
    bench = stepping(write(""))
    bench.type("TRANSPOSE 2\n")
    play(bench, 62)
    await bench.keyboards.finish()
    assert bench.text.text == "TRANSPOSE 2\n480: C3\n"


async def test_chords_below_a_books_last_tune_are_in_its_key(write):
    bench = stepping(write("X:1\nK:C\nC|\n\nX:2\nK:G\nF|\n", "book.abc"))
    play(bench, 65, 66)
    await bench.finish_edits()
    assert bench.pitches == [66, 65, 66]


@pytest.mark.parametrize("notation", NOTATIONS.values(), ids=NOTATIONS)
async def test_a_chord_is_written_alike_whether_or_not_the_last_was_compiled(write, notation):
    path = write(notation.reader.template, f"a{notation.extensions[0]}")
    quick, slow = stepping(path), stepping(path)
    for pitch in (61, 61, 60, 73, 48, 61):
        play(quick, pitch)
        play(slow, pitch)
        await slow.finish_edits()
    await quick.finish_edits()
    assert (quick.pitches, quick.told) == (slow.pitches, slow.told)
    assert quick.pitches[-6:] == [61, 61, 60, 73, 48, 61]


async def test_the_written_layer_is_asked_for_only_while_it_is_needed(write):
    bench = stepping(write(""))
    bench.keyboards.toggle_step_entry()
    bench.type("480: C3")
    assert [request.options.written for request in bench.requests] == [False, True, False]


async def test_a_take_is_fitted_on_another_thread_and_keeps_an_edit_made_meanwhile(
    write, monkeypatch
):
    bench, threads, fit = Bench(write("CHANNEL 2\n")), [], takes.add_take
    loop = asyncio.get_running_loop()

    def watched(*arguments):
        if not threads:
            loop.call_soon_threadsafe(bench.type, "// typed\n")
        threads.append(threading.current_thread())
        return fit(*arguments)

    monkeypatch.setattr(takes, "add_take", watched)
    bench.go_to()
    bench.keyboards.toggle_recording()
    bench.receive(Status(state="recording"))
    play(bench, 67)
    bench.receive(Status())
    bench.settle()
    await bench.keyboards.finish()
    bench.settle()
    assert [note[:5] for note in bench.transport.score.notes] == [(0, 480, 67, 100, 2)]
    assert "// typed" in bench.text.text and threading.current_thread() not in threads
    assert not bench.requests[-1].options.written


async def test_a_recording_can_be_ended_though_the_engine_never_reported_its_count_in(write):
    bench = Bench(write(""))
    bench.keyboards.toggle_recording()
    bench.keyboards.toggle_recording()
    bench.receive(Status())
    assert not bench.keyboards.recorder.is_on and bench.keyboards.written_channel is None


async def recorded(bench, *messages):
    bench.keyboards.toggle_recording()
    bench.settle()
    bench.receive(Status(state="recording"))
    for message, beat in messages:
        bench.receive(Heard(message, beat))
    await bench.keyboards.finish()
    bench.settle()


async def test_a_take_goes_into_the_tune_that_the_cursor_is_in(write):
    bench = Bench(write("X:1\nK:C\nC|\n\nX:2\nM:2/4\nL:1/4\nK:G\nG2|\n", "book.abc"))
    bench.go_to("G2")
    bench.settle()
    await recorded(bench, (note_on(1, 66, 100), 2), (note_off(1, 66), 3.9))
    assert bench.text.text.endswith("G2|\nF2 |\n") and not bench.told


@pytest.mark.parametrize(
    ("song", "name", "told"),
    [
        ("|>C 4 500;", "a.jrmi", "leaves out the notes under the top line"),
        ("play note(C4", "a.melody", "is not written"),
    ],
)
async def test_what_the_text_cannot_hold_is_kept_as_midi(write, song, name, told):
    bench = Bench(write(song, name))
    presses = [(note_on(1, pitch, 100), 4) for pitch in (60, 67)]
    await recorded(bench, *presses, (note_off(1, 60), 5))
    [message] = bench.told
    kept = mido.MidiFile(message.partition("The whole take is in ")[2])
    assert told in message and [one.note for one in kept if one.type == "note_on"] == [60, 67]
