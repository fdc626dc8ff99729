"""The roll's left edge: pitch names beside a keyboard, and the drums' names."""

from collections.abc import Mapping, Sequence, Set

from rich.cells import cell_len, set_cell_size
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from mutui.lang.score.general_midi import DRUMS
from mutui.lang.score.pitch import is_black_key, pitch_name
from mutui.session.roll.palette import Palette
from mutui.session.roll.rows import Lane, Row, halves

_BLACK_KEY = 2
_KEY = _BLACK_KEY + 1
_DRUM_NAMES_SHARE = 4
_LONGEST_HEADING = 12
_LONGEST_PITCH = len("C#-2")
# The character for a cell, by whether its upper and its lower half are filled.
_HALF_BLOCKS = {(False, False): " ", (True, False): "▀", (False, True): "▄", (True, True): "█"}


class Keyboard:
    def __init__(
        self,
        rows: Sequence[Row],
        middle_c_octave: int,
        whole_width: int,
        own: Mapping[Lane, str] | None = None,
        heading: str = "",
    ) -> None:
        """`own` are the names that the synth's profile gives. `heading` stands above the keys."""
        self._octave, self._own = middle_c_octave, own or {}
        lanes = [lane for row in rows for lane in row]
        pitches = max((cell_len(self.name(lane)) for lane in lanes if not lane.drum), default=0)
        drums = max((cell_len(self._drum_label(row)) for row in rows if row[0].drum), default=0)
        title = min(cell_len(heading), _LONGEST_HEADING)
        room = whole_width // _DRUM_NAMES_SHARE
        pitches = min(pitches, max(room, _LONGEST_PITCH))
        self.width = max(pitches + 1 + _KEY, min(max(drums, title), room) + 1)

    def name(self, lane: Lane) -> str:
        if lane in self._own:
            return self._own[lane]
        if lane.drum:
            return DRUMS.get(lane.pitch, f"Drum {lane.pitch}")
        return pitch_name(lane.pitch, self._octave)

    def paint(self, row: Row, palette: Palette, held: Set[int] = frozenset()) -> list[Segment]:
        down = [lane for lane in row if lane.pitch in held]
        style = palette.style(palette.colour("held" if down else "label"), palette.background)
        if down:
            style += Style(bold=True, reverse=palette.flat)
        if row[0].drum:
            return [Segment(fitted_label(self._drum_label(tuple(down) or row), self.width), style)]
        lane = named_lane(down or row)
        if lane.pitch % 12 == 0:
            style += Style(bold=True)
        label = fitted_label(self.name(lane), self.width - _KEY)
        return [Segment(label, style), *_keys(row, palette, held)]

    def _drum_label(self, row: Row) -> str:
        return "/".join(map(self.name, row))


def fitted_label(name: str, width: int) -> str:
    """To the right, before one space."""
    room = width - 1
    name = name if cell_len(name) <= room else set_cell_size(name, room - 1) + "…"
    return f"{' ' * (room - cell_len(name))}{name} "


def named_lane(lanes: Sequence[Lane]) -> Lane:
    """Of the lanes that share a row, the one whose name it has."""
    return min(lanes, key=lambda lane: (lane.pitch % 12 > 0, is_black_key(lane.pitch)))


def _keys(row: Row, palette: Palette, held: Set[int]) -> list[Segment]:
    white, black, lit = map(palette.colour, ("white_key", "black_key", "held"))

    def colours(half: Row) -> tuple[Color, Color]:
        """The colours of a key's far and near ends. At the near end, a black key shows white."""
        down = [lane for lane in half if lane.pitch in held]
        if is_black_key((down or half)[0].pitch):
            return lit if down else black, white
        return (lit, lit) if down else (white, white)

    def part(upper: Color, lower: Color, width: int) -> Segment:
        if black not in (upper, lower) and upper != lower:
            return Segment("▀" * width, palette.style(upper, lower))
        glyph = _HALF_BLOCKS[upper != black, lower != black]
        return Segment(glyph * width, palette.style(lower if upper == black else upper, black))

    (upper_far, upper_near), (lower_far, lower_near) = map(colours, halves(row))
    if len(row) == 1 and row[0].pitch % 12 in (0, 5) and not palette.flat:
        # Below C and F lies another white key.
        return [Segment("▁" * _KEY, palette.style(palette.mix(white, black, 0.4), upper_far))]
    return [part(upper_far, lower_far, _BLACK_KEY), part(upper_near, lower_near, 1)]
