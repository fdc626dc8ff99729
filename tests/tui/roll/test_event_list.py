from mutui.lang.score.model import Score
from mutui.session.compiling.score_index import ScoreIndex
from mutui.tui.roll.event_list import EventList
from support.roll_scores import BAR, BEAT, note, score_with
from support.widget_host import hosting

SCORE = score_with(note(beat, 1, 60 + beat % 12) for beat in range(400))


def cursor(host):
    return host.lines()[host.find("▌")[1]][1:].split()


async def test_it_follows_the_playhead_until_the_user_moves():
    events = EventList()
    async with hosting(events) as (host, pilot):
        events.show(ScoreIndex(SCORE), 3)
        events.set_playhead(30 * BAR + BEAT + 9, True)
        await pilot.pause()
        assert cursor(host) == ["▶", "31:2", "1", "C#3", "1/4", "100"]
        await pilot.press("up")
        events.set_playhead(30 * BAR + 2 * BEAT, True)
        await pilot.pause()
        assert cursor(host)[0] == "31:1"
        await pilot.press("f")
        assert cursor(host)[1] == "31:3"


async def test_choosing_a_row_posts_its_text_and_time():
    events = EventList()
    async with hosting(events) as (host, pilot):
        events.show(ScoreIndex(SCORE), 3)
        await pilot.pause()
        await pilot.click(events, host.find("D3"))
        await pilot.press("end", "enter", "home", "enter")
        notes = SCORE.notes[2], SCORE.notes[-1]
        expected = [*((note.span, note.start) for note in notes), (None, 0)]
        assert [(span, tick) for tick, span in host.emitted["chosen"]] == expected


async def test_a_shorter_piece_takes_the_cursor_with_it():
    events = EventList()
    async with hosting(events) as (host, pilot):
        events.show(ScoreIndex(SCORE))
        await pilot.press("end")
        events.show(ScoreIndex(Score()))
        await pilot.pause()
        assert cursor(host) == ["1:1", "tempo", "120"]


async def test_hidden_it_repaints_nothing_and_catches_up_when_shown():
    events = EventList()
    async with hosting(events) as (host, pilot):
        events.display = False
        await pilot.pause()
        host.repainted.clear()
        events.show(ScoreIndex(SCORE))
        events.set_playhead(50 * BAR, False)
        await pilot.pause()
        assert host.repainted == []
        events.display = True
        await pilot.pause()
        assert cursor(host)[0] == "51:1"
