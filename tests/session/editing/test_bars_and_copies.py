from mutui.session.editing.chosen_bars import Stretch
from mutui.session.files.document import Document
from support.workspaces import Bench

SCALE = "1920: C3\n1920: D3\n1920: E3\n1920: F3\n"
RIFF = "480: C3\n240: E3\n240: G3\n"
BAR = 1920


def opened(path, *places):
    bench = Bench(path)
    bench.edits.expect(True)
    bench.edits.choose([bench.transport.score.notes[at] for at in places])
    return bench


async def said(bench):
    await bench.finish_edits()
    return bench.edit_queue.outcome.remark


def at_start():
    return 0


def chosen(bench):
    return [note.start for note in bench.selection.notes()]


async def test_quick_keys_act_in_order_on_the_bars_that_the_last_one_left_chosen(write):
    bench = opened(write(SCALE))
    bench.bar_edits.extend(1, at_start)
    bench.bar_edits.duplicate(at_start)
    bench.bar_edits.move(at_start, 1)
    bench.bar_edits.extend(-1, at_start)
    bench.bar_edits.delete(at_start)
    assert await said(bench) == "Deleted bar 4"
    assert (bench.pitches, bench.chosen_bars.stretch) == ([60, 62, 64, 62, 65], None)
    for _ in range(3):
        bench.edit_queue.undo()
    await bench.finish_edits()
    assert bench.text.text == SCALE


async def test_with_no_bars_chosen_the_bar_at_the_tick_is_meant(write):
    bench = opened(write(SCALE))
    bench.bar_edits.insert(lambda: BAR + 5, is_after=True)
    assert await said(bench) == "Inserted 1 bar after bar 2"
    assert bench.chosen_bars.stretch == Stretch(3, 3)
    assert bench.text.text == "1920: C3\n1920: D3\n1920:\n1920: E3\n1920: F3\n"


async def test_a_refused_edit_leaves_the_choice(write):
    bench = opened(write(SCALE))
    bench.bar_edits.choose(2 * BAR, 9 * BAR)
    bench.bar_edits.move(at_start, 1)
    assert await said(bench) == "Not changed: those bars are at the end already"
    assert (bench.chosen_bars.stretch, bench.text.text) == (Stretch(3, 4), SCALE)


async def test_repeating_chooses_the_copy(write):
    bench = opened(write(RIFF), 0, 1, 2)
    bench.copying.repeat(None)
    bench.copying.repeat(None)
    await bench.finish_edits()
    assert (bench.text.text, chosen(bench)) == (3 * RIFF, [1920, 2400, 2640])


async def test_drum_hits_repeat_with_their_pulse(write):
    bench = opened(write("CHANNEL 10\n120: C1\n360:\n120: D1\n"), 0, 1)
    bench.copying.repeat(None)
    await bench.finish_edits()
    assert chosen(bench) == [960, 1440]


async def test_the_notes_of_chosen_bars_repeat_by_whole_bars_in_the_part_that_is_shown(write):
    bench = opened(write("480:\n480: C3\nCHANNEL 2\n1920: C2\n"))
    bench.bar_edits.choose(0, 0)
    bench.copying.repeat(1)
    bench.copying.repeat(1)
    assert await said(bench) == "Repeated the notes of bar 2 in bar 3"
    assert [note.start for note in bench.transport.score.notes] == [0, 480, 2400, 4320]


async def test_what_is_cut_can_be_pasted_in_another_notation_and_channel(write):
    bench = opened(write(RIFF), 1, 2)
    bench.copying.cut(None)
    await bench.finish_edits()
    assert bench.pitches == [60]
    bench.open(Document.open(write("@ch3 o3 l8 c2 r2\n", "other.mml")))
    bench.copying.paste(965, 3)
    await bench.finish_edits()
    assert (bench.text.text, chosen(bench)) == ("@ch3 o3 l8 c2 e g r4\n", [960, 1200])


async def test_there_must_be_something_to_copy_and_to_paste(write):
    bench = opened(write("// nothing here\n" + RIFF))
    assert not bench.copying.has_choice
    bench.copying.paste(0, None)
    assert "no notes have been copied" in await said(bench)
