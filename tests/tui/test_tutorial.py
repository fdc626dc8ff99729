"""docs/tutorial.md, followed from its first key to its last."""

from pathlib import Path

import soundfile
from pypdf import PdfReader

from mutui.lang import compile_file
from support.tutorial import first_screen, follow

DOCS = Path(__file__).parents[2] / "docs"
TUNE = [76, 79, 81, 79, 81, 79, 77, 76]


def played(score, channel):
    return [note.pitch for note in score.notes if note.channel == channel]


async def test_the_tutorial_leads_to_a_song_a_recording_and_a_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MUTUI_AUDIO", "null")
    scores = {}
    async with first_screen() as ide:
        async for heading, picture in follow(ide):
            assert picture is None or (DOCS / picture).exists()
            assert not ide.app.workspace.versions.latest.piece.diagnostics
            scores[heading] = ide.transport.score
            if heading in ("Change a note while it loops", "Add chords and drums", "Make a fill"):
                await ide.state("playing")
        await ide.app.workers.wait_for_complete()

    assert played(scores["Hear the example"], 1)[:3] == [76, 79, 81]
    assert played(scores["Change a note while it loops"], 1)[:3] == [76, 79, 86]
    assert played(scores["Write a tune"], 1) == TUNE
    assert scores["Add chords and drums"].channels == (1, 2, 10)

    song = compile_file(tmp_path / "first.nas").score
    assert played(song, 1) == TUNE * 2
    snares = [note.start / 480 for note in song.notes if note.pitch == 38]
    assert snares == [1, 3, 5, 7, 9, 11, 13, 15, 15.25, 15.5, 15.75]
    sound, rate = soundfile.read(tmp_path / "first.mp3")
    assert len(sound) / rate >= song.duration and abs(sound).max() > 0.05
    (page,) = PdfReader(tmp_path / "first.pdf").pages
    assert "First song" in page.extract_text()
