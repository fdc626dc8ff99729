"""A whole job: 16 bars for drums, bass, chords and tune, with no typing in the editor."""

from textual.events import MouseDown, MouseMove, MouseUp

from mutui.lang import compile_text
from mutui.session.editing.chosen_bars import Stretch
from mutui.tui.roll.editable import EditableRoll
from support.ide import running
from support.whole_song import WORDS, gestures, places


async def do(ide, word):
    """Events are sent as a terminal sends them, since the pilot waits long after each."""
    if "@" not in word and word != "A" and isinstance(ide.app.focused, EditableRoll):
        ide.app.simulate_key(word)
        return
    await ide.edited()
    if "@" not in word:
        await ide.press(word)
    else:
        start, *others = places(word, ide.screen)
        moves = [(MouseMove, end) for end in others]
        for kind, (x, y) in gestures(word) * [
            (MouseDown, start),
            *moves,
            (MouseUp, [start, *others][-1]),
        ]:
            ide.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))
    if word in ("A", "enter") or word.startswith("ruler"):
        await ide.edited()


async def test_a_song_is_made_from_an_empty_file_in_under_300_keys_and_clicks(write):
    assert sum(map(gestures, WORDS)) < 300
    async with running(path := write(""), size=(120, 40)) as ide:
        for word in WORDS:
            await do(ide, word)
        await ide.sees("Saved")
    piece = compile_text(path.read_text(), "nas")
    score = piece.score

    def part(channel):
        notes = [note for note in score.notes if note.channel == channel]
        return [[n.pitch for n in notes if score.bars.bar_at(n.start) == b] for b in range(1, 17)]

    assert not piece.diagnostics and score.length == 16 * 1920
    assert [len(bar) for bar in part(10)] == 2 * (7 * [12] + [16])
    assert part(1) == 4 * [4 * [root] for root in (36, 41, 43, 36)]
    assert part(2) == 4 * [[root, root + 4, root + 7] for root in (60, 65, 67, 60)]
    tune = [[76, 79, 76, 72], [77, 79, 77, 72], [74, 79, 71, 74], [76, 74, 72, 74]]
    assert part(3) == [*(4 * tune)[:15], [72]]
    assert "GT=" not in path.read_text() and path.read_text().count("CHANNEL") == 4


async def test_bars_are_chosen_on_the_ruler_and_edited_in_the_form_too(write):
    async with running(write("1920: C3\n1920: D3\n1920: E3\n"), size=(120, 30)) as ide:
        chosen = ide.app.workspace.chosen_bars
        await do(ide, "ruler@1:2>ruler@2:2")
        assert (chosen.stretch, ide.transport.loop_ticks) == (Stretch(1, 2), (0, 3840))
        await ide.pilot.double_click(offset=next(places("ruler@3:2", ide.screen)))
        await ide.sees("Chose bar 3")
        await ide.command("Form: Move the chosen bars earlier")
        await ide.sees("Moved bar 3 to bar 2")
        await ide.press("X")
        await ide.until(lambda: ide.pitches == [60, 62])


async def test_with_nothing_to_copy_ctrl_c_stops_playing(write):
    async with running(write("// a long note\n19200: C3\n"), size=(80, 24)) as ide:
        await ide.press("f6", "f5")
        await ide.state("playing")
        await ide.press("ctrl+c")
        await ide.state("stopped")
