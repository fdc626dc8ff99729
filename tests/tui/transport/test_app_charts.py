"""The IDE with a synth's chart."""

from support.charts import CHART, TRIGGERS
from support.ide import running


async def test_a_chart_names_the_songs_notes_the_rolls_rows_and_the_sliders(write, home, synth):
    (home / "profiles").mkdir()
    (home / "profiles/wasp.csv").write_text(CHART)
    (home / "profiles/wasp.triggers.csv").write_text(TRIGGERS)
    async with running(write('CHANNEL 10\n1920: "tin-can 24"'), port="testsynth") as ide:
        await ide.press("f2", *":profile wasp", "enter")
        await ide.until(lambda: ide.pitches == [26, 24])
        await ide.sees(" bd ")
        await ide.press(*":cc drive 1000", "enter")
        await ide.command("Show the controls")
        await ide.sees("1000")
        ide.panes.controls.focus()
        await ide.press("slash")
        await ide.sees("Find a slider")
        await ide.press(*"filter dr", "enter")
        await ide.until(lambda: ide.panes.controls.has_focus and ide.panes.controls.cursor)
        await ide.press("right")
        await ide.until(
            lambda: synth.messages[4:] == ["b0 63 01", "b0 62 02", "b0 06 07", "b0 26 69"]
        )
