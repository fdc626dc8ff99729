"""A take as more bars of the cursor's track, or else as a new track on its channel."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from mutui.lang.mml.commands import FINEST_DIVISION
from mutui.lang.mml.dialects import game_scores, shows_own_dialect
from mutui.lang.mml.entry import length_text
from mutui.lang.mml.game import GameInForce
from mutui.lang.mml.rewriter import REWRITER
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, MmlInForce
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Control, Score
from mutui.lang.score.written import InForce
from mutui.lang.sheet.model import Event, Head
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.overdubber import Overdubber, Place, Spot
from mutui.lang.writing.passage import PEDAL_DOWN, PEDAL_UP, Passage, Played, is_pedal
from mutui.lang.writing.song import Song

_COMMANDS = {cc.VOLUME: "@vl", cc.EXPRESSION: "@x", cc.REVERB: "@rv", cc.CHORUS: "@cs"}
_PEDAL = {PEDAL_DOWN: "p", PEDAL_UP: "x"}
_STACCATO_GATE = 8


class MmlOverdubber(Overdubber):
    def __init__(self, draft: Draft, cursor: int, take: Score) -> None:
        super().__init__(draft, cursor, take)
        text = self.song.source.text
        self._scores = [] if shows_own_dialect(text) else list(game_scores(text))
        self.holds_notes = self.marks_pedal = not self._scores

    def plain_state(self) -> InForce:
        return InForce(own=GameInForce(4, 4, 0) if self._scores else None)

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
        ends = [token.start for token in REWRITER(self.song).tokens if token.kind == "end"]
        # A cursor at the end of a line is in the track that the line has ended.
        cursor = len(text[: self.cursor].rstrip(" \t;,"))
        end = next((end for end in ends if end >= cursor), len(text))
        if self._scores:
            yield Place(min(end, self._scores[-1].end("voices")))
        else:
            place = len(text[:end].rstrip())
            is_in_comment = end < len(text) and "//" in text[:place].rpartition("\n")[2]
            yield Place(end if is_in_comment else place, "\n" if place else "@ch1\n")

    def places_apart(self) -> Iterator[Place]:
        if self._scores:
            yield Place(self._scores[-1].end("voices"), ",")
            return
        text = self.song.source.text.rstrip()
        if text.endswith(";"):
            yield Place(len(text), f"\n@ch{self.channel}\n")
        yield Place(len(text), f"\n;\n@ch{self.channel}\n")

    def trial_note(self, song: Song, place: Place) -> str:
        return "c"

    def woven(self, notes: Sequence[Played]) -> Draft:
        raise Refusal("a track of its own is easier to read")

    def text(self, bars: Passage, spot: Spot) -> str:
        if not isinstance(spot.state.own, MmlInForce):
            return self.stepped(bars, spot)
        track = _Track(spot, spot.state.own)
        lines = [track.settings_for(bars)]
        for is_silent, group in groupby(bars.bars, lambda bar: bar.is_silent):
            texts = [" ".join(map(track.event, bar.voices[0])) for bar in group]
            if is_silent:
                runs = [(text, len(list(same))) for text, same in groupby(texts)]
                texts = [" ".join(f"/:{n} {text} :/" if n > 1 else text for text, n in runs)]
            lines += texts
        is_last = not self.song.source.text[spot.place.offset :].strip("; \t\n")
        return "\n".join(filter(None, [*lines, "" if is_last else track.settings_as_before()]))


class _Track:
    """Follows the settings along the notes, so that each is written only when it changes."""

    def __init__(self, spot: Spot, own: MmlInForce) -> None:
        self._own = own
        self._first = {"l": own.division, "o": own.octave, "@v": spot.velocity}
        self._first["q"] = round(16 * spot.gate)
        self._now = dict(self._first)

    def settings_for(self, bars: Passage) -> str:
        notes = bars.notes()
        divisions = Counter(4 / note.beats for note in notes)
        usual = [
            one for one, _ in divisions.most_common() if not FINEST_DIVISION % one and one % 1 == 0
        ]
        words = self._set("o", notes[0].pitch.octave - 4 + MIDDLE_C_OCTAVE)
        words += self._set("l", int(usual[0])) if usual else []
        return " ".join(words + self._set("@v", notes[0].velocity))

    def settings_as_before(self) -> str:
        return " ".join(word for name, old in self._first.items() for word in self._set(name, old))

    def event(self, event: Event) -> str:
        words = [_PEDAL[mark] for mark in event.marks if mark in _PEDAL]
        length = length_text(event.beats, self._now["l"], self._own.timebase)
        if not event.heads:
            return " ".join([*words, f"r{length}"])
        words += self._set("@v", max(head.velocity for head in event.heads))
        words += self._set("q", _STACCATO_GATE if "staccato" in event.marks else self._first["q"])
        notes = " ".join(self._note(head) + length for head in event.heads)
        words.append(f"[{notes}]" if len(event.heads) > 1 else notes)
        return " ".join(words + ["&"] * any(head.tied for head in event.heads))

    def _note(self, head: Head) -> str:
        letter, alteration, octave = head.pitch
        octave += MIDDLE_C_OCTAVE - 4
        rise, self._now["o"] = octave - self._now["o"], octave
        up = self._own.octave_up
        shift = {0: "", 1: f"{up} ", -1: "> " if up == "<" else "< "}.get(rise, f"o{octave} ")
        return shift + letter.lower() + "+" * alteration + "-" * -alteration

    def _set(self, name: str, value: int) -> list[str]:
        old, self._now[name] = self._now[name], value
        return [f"{name}{value}"] * (old != value)


OVERDUBBER = MmlOverdubber
