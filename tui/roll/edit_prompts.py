"""The questions that edits of the music ask."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path

from mutui.lang import Span
from mutui.lang.writing import edits
from mutui.session.editing.note_edits import NoteEdits
from mutui.session.input.recording import GRIDS
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.choose import Choose
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Pick


@dataclass
class EditPrompts:
    _music: NoteEdits
    _user: Conversation
    _open_at: Callable[[Span], Awaitable[None]]

    async def transpose(self) -> None:
        if answer := await self._number("Transpose", "Semitones, such as 2 or -5"):
            self._music.rewrite(
                lambda notes: edits.Transpose(notes, int(answer), spares_drums=True), "Transposed"
            )

    async def transpose_in_scale(self) -> None:
        if answer := await self._number("Transpose", "Steps of the scale: 2 is a third up"):
            self._music.rewrite(
                lambda notes: edits.TransposeInScale(notes, int(answer)), "Transposed"
            )

    async def transpose_to_key(self) -> None:
        question = Ask(f"Transpose {self._music.scope}", "To the key, such as Bb or F#m")
        if key := (await self._user.ask(question) or "").strip():
            self._music.rewrite(lambda notes: edits.TransposeToKey(notes, key), "Transposed")

    async def change_velocity(self) -> None:
        if answer := await self._number("Velocity of", "80 sets it; +10 or -10 changes it"):
            self._music.rewrite(
                lambda notes: edits.ChangeVelocity(notes, int(answer), answer.isdecimal()),
                "Changed the velocity of",
            )

    async def quantise(self) -> None:
        items = [(grid, name.replace("T", " triplets")) for name, grid in GRIDS.items()]
        question = Pick(f"Quantise {self._music.scope}", items, current=self._music.grid())
        if grid := await self._user.ask(question):
            self._music.rewrite(lambda notes: edits.Quantise(notes, grid), "Quantised")

    async def make_pattern(self) -> None:
        if name := (await self._user.ask(Ask("Make a pattern", "Its name")) or "").strip():
            self._music.make_pattern(name)

    def offer_file(self, span: Span) -> None:
        async def offer() -> None:
            question = f"That note is written in {Path(span.source).name}. Open it there?"
            answers = {"open": "Open", "stay": "Stay"}
            dialog = Choose("In another file", question, answers)
            if not self._user.is_asking and await self._user.ask(dialog) == "open":
                await self._open_at(span)

        self._user.start(offer())

    async def _number(self, title: str, prompt: str) -> str:
        def complaint(answer: str) -> str | None:
            is_good = re.fullmatch(r"[+-]?[0-9]{1,3}", answer.strip()) and abs(int(answer)) < 128
            return None if is_good else "Type a whole number from -127 to 127"

        question = Ask(f"{title} {self._music.scope}", prompt, validate=complaint)
        return (await self._user.ask(question) or "").strip()
