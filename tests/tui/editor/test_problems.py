from mutui.lang.reading.diagnostics import Diagnostic
from mutui.lang.score.source import Span
from support.editing import desk

WARNING = Diagnostic("warning", "[bold]odd", Span("song.nas", 0, 1), 1, 1)
ERROR = Diagnostic("error", "wrong", Span("parts/bass.nas", 5, 6), 2, 3)


async def test_errors_come_first_and_the_list_hides_when_empty():
    async with desk() as (app, pilot):
        assert not app.problems.display
        app.problems.show([WARNING, ERROR], "song.nas")
        await pilot.pause()
        assert "1 error, 1 warning" in app.rows()[-3]
        assert app.rows()[-2:] == ["● bass.nas:2:3 error: wrong", "▲ 1:1 warning: [bold]odd"]
        app.problems.focus()
        await pilot.press("down", "enter")
        assert app.heard == [WARNING]
        app.problems.show([])
        await pilot.pause()
        assert not app.problems.display and app.editor.has_focus


async def test_stepping_through_them_begins_with_the_first():
    async with desk() as (app, pilot):
        app.problems.choose_next()
        app.problems.show([WARNING, ERROR])
        for _ in range(3):
            app.problems.choose_next()
            await pilot.pause()
        assert app.heard == [ERROR, WARNING, ERROR]
