"""Reads what gives a line of music its form: bar lines, endings and overlays."""

import re

from mutui.lang.abc.form.sizes import BYTES_A_BAR
from mutui.lang.abc.reading import bar_lines
from mutui.lang.abc.reading.draft import Draft
from mutui.lang.abc.text.tokens import PASSES, Token, span_of
from mutui.lang.abc.text.words import passes_in
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span

# How far back an ending's number is looked for, to tell which comes next.
_LONGEST_ENDING = 32


class StructureReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._job = draft.job

    def bar_line(self, token: Token, cursor: Cursor) -> None:
        draft, span = self._draft, span_of(token, cursor)
        if token["shape"] == "]":
            draft.slip(span, "this closes nothing; a final bar line is written |]")
            return
        self._job.spend(1, span)
        self._job.hold(BYTES_A_BAR, span)
        if draft.marks:
            draft.place_marks(span)
        draft.stray_accidental = ""
        bar_lines.bar_line(draft.voice, token["shape"], span)
        if token["passes"]:
            bar_lines.ending(draft.voice, token["passes"], span)

    def ending(self, token: Token, cursor: Cursor) -> None:
        text = token["ending"]
        passes = passes_in(text) if '"' in text else re.findall(PASSES, text)[0]
        if not passes:
            # Words such as "last time" name the time after that of the ending before.
            is_later = self._follows_a_repeat() or re.search("(?i)last|final", text)
            passes = str(max(1, self._last_pass()) + 1 if is_later else 1)
        bar_lines.ending(self._draft.voice, passes, span_of(token, cursor))

    def loose_number(self, text: str, span: Span) -> bool:
        """Take a number that stands apart from its bar line for an ending, if one is due."""
        voice = self._draft.voice
        if not (voice.is_at_bar_start and voice.bars) or voice.bar.ending:
            return False
        first, last_pass = re.split("[-,]", text)[0], self._last_pass()
        if first != "1" and first not in map(str, range(2, min(last_pass, 9) + 2)):
            return False
        bar_lines.ending(voice, text, span)
        self._job.warning(span, f"this is taken for an ending; write {quote('[' + text)}")
        return True

    def overlay(self, token: Token, cursor: Cursor) -> None:
        voice, signs, span = self._draft.voice, token["overlay"], span_of(token, cursor)
        self._job.spend(len(signs), span)
        if signs == "(&":
            self._job.spend(len(voice.bar.layers[0]), span)
            self._draft.check_overlay_closed(voice)
            voice.open_overlay(span)
        elif signs != "&)":
            voice.overlay(len(signs))
        elif voice.long_overlay:
            voice.close_overlay()
        else:
            self._draft.slip(span, "this closes nothing; begin the overlay with (&")

    def _follows_a_repeat(self) -> bool:
        voice = self._draft.voice
        return bool(voice.is_at_bar_start and voice.bars and voice.bars[-1].closes)

    def _last_pass(self) -> int:
        """The highest number of the endings that lead up to here, or 0."""
        highest = 0
        for back, bar in enumerate(reversed(self._draft.voice.bars[-_LONGEST_ENDING:])):
            if bar.closes and back and not highest:
                break
            highest = max([highest, *(passes[-1] for passes in bar.ending)])
            if bar.opens or any(1 in passes for passes in bar.ending):
                break
        return highest
