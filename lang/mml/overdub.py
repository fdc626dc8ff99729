"""A take as more bars of the cursor's track, or else as a new track on its channel."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from mutui.lang.mml.game import OUTSIDE_SCORES
from mutui.lang.mml.printer import MmlPrinter
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Control, Score
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import Passage, Played, is_pedal

_COMMANDS = {cc.VOLUME: "@vl", cc.EXPRESSION: "@x", cc.REVERB: "@rv", cc.CHORUS: "@cs"}


class MmlOverdubber(Overdubber):
    def __init__(self, draft: Draft, cursor: int, take: Score) -> None:
        super().__init__(draft, cursor, take)
        is_game = self.song.in_force(0).own == OUTSIDE_SCORES
        scores = (one.meaning for one in self.song.tokens if isinstance(one.meaning, range))
        self._scores = list(scores) if is_game else []
        self.holds_notes = self.marks_pedal = not is_game

    def control_text(self, control: Control) -> str | None:
        if self._scores or control.kind not in ("bend", "controller"):
            return None
        if control.kind == "bend":
            return f"@pb{control.value}"
        if is_pedal(control):
            return "p" if control.value else "x"
        if control.controller == cc.PAN:
            return f"@p{control.value - 64}"
        command = _COMMANDS.get(control.controller)
        return command and f"{command}{control.value}"

    def own_places(self) -> Iterator[Place]:
        text = self.song.source.text
        ends = [token.start for token in self.song.tokens if token.kind == "end"]
        # A cursor at the end of a line is in the track that the line has ended.
        cursor = len(text[: self.cursor].rstrip(" \t;,"))
        end = next((end for end in ends if end >= cursor), len(text))
        if self._scores:
            yield Place(min(end, self._scores[-1][-1]))
        else:
            place = len(text[:end].rstrip())
            last = self.song.tokens[self.song.token_at(place - 1)] if place else None
            is_in_comment = end < len(text) and last and last.kind == "comment"
            yield Place(end if is_in_comment else place, "\n" if place else "@ch1\n")

    def places_apart(self) -> Iterator[Place]:
        if self._scores:
            yield Place(self._scores[-1][-1], ",")
            return
        text = self.song.source.text.rstrip()
        if text.endswith(";"):
            yield Place(len(text), f"\n@ch{self.channel}\n")
        yield Place(len(text), f"\n;\n@ch{self.channel}\n")

    def trial_note(self, place: Place) -> str:
        return "c"

    def woven(self, notes: Sequence[Played]) -> list[Replacement]:
        raise Refusal("a track of its own is easier to read")

    def text(self, bars: Passage, spot: Spot) -> str:
        printer = self.printer(spot)
        if not isinstance(printer, MmlPrinter):
            return super().text(bars, spot)
        printer.follow(spot.velocity, spot.gate)
        rows = bars.rows(printer)
        lines = [printer.settings_for([part for row in rows for part in row if part.heads])]
        for is_silent, group in groupby(rows, lambda row: not any(p.heads or p.marks for p in row)):
            texts = list(map(printer.text, group))
            if is_silent:
                runs = [(text, len(list(same))) for text, same in groupby(texts)]
                texts = [" ".join(f"/:{n} {text} :/" if n > 1 else text for text, n in runs)]
            lines += texts
        is_last = not self.song.source.text[spot.place.offset :].strip("; \t\n")
        return "\n".join(filter(None, [*lines, "" if is_last else printer.closing().strip()]))


OVERDUBBER = MmlOverdubber
