"""What can be asked for, and what comes of it. Times are in quarter notes."""

from fractions import Fraction
from typing import Literal, NamedTuple

from mutui.lang.reading.compilation import Compilation
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling
from mutui.lang.writing.strokes import Draw

# Places in `Score.notes`. None stands for the whole piece. Every other note that is played from
# the same text changes with them, but for the other uses of a macro.
Chosen = tuple[int, ...] | None


class Transpose(NamedTuple):
    """With `spares_drums`, as for a passage, drums stay. The whole piece's keys move too."""

    notes: Chosen
    semitones: int
    spares_drums: bool = False


class TransposeInScale(NamedTuple):
    notes: Chosen
    steps: int


class TransposeToKey(NamedTuple):
    """`key` is as the user typed it, such as `Bb` or `F#m`."""

    notes: Chosen
    key: str


class Move(NamedTuple):
    """A neighbour that a note runs into gives up that time. A drag may change the pitch too."""

    notes: Chosen
    beats: Fraction
    semitones: int = 0


class Lengthen(NamedTuple):
    """A neighbour that a note runs into gives up that time."""

    notes: Chosen
    beats: Fraction


class ScaleLengths(NamedTuple):
    """The passage becomes longer or shorter, and what follows it in its voice moves."""

    notes: Chosen
    factor: Fraction


class ChangeVelocity(NamedTuple):
    notes: Chosen
    amount: int
    is_absolute: bool = False
    # An amount for each of the notes, in place of the one. Of a note's plays, the first counts.
    each: tuple[int, ...] = ()


class Quantise(NamedTuple):
    notes: Chosen
    grid: Fraction


class Remove(NamedTuple):
    notes: Chosen


class Add(NamedTuple):
    start: Fraction
    beats: Fraction
    pitch: int
    channel: int
    velocity: int = DEFAULT_VELOCITY


class Enter(NamedTuple):
    """Step entry: a chord, or with no pitches a rest, goes in at an offset of the main text.

    The notes after it come later, and are otherwise as they were.
    """

    offset: int
    pitches: tuple[int, ...]
    beats: Fraction


class MakePattern(NamedTuple):
    """NAMIDI: the main text from `start` to `end` becomes a pattern and a call of it."""

    start: int
    end: int
    name: str


class ExpandCall(NamedTuple):
    """NAMIDI: the call at this offset of the main text is replaced by what it plays.

    If there is none, it is the innermost call that plays `note`, a place in `Score.notes`.
    """

    offset: int
    note: int | None = None


class AddPart(NamedTuple):
    """A part with no notes yet. `program` counts from 1."""

    channel: int
    name: str = ""
    program: int | None = None


class ChangePart(NamedTuple):
    """What is None stays. Where the part changes its program, the one that plays `at` is meant."""

    channel: int
    name: str | None = None
    program: int | None = None
    synth: str | None = None
    at: Fraction = Fraction(0)


class SetApart(NamedTuple):
    """These plays of repeated notes get a text of their own. The piece sounds the same."""

    notes: tuple[int, ...]


class Copied(NamedTuple):
    start: Fraction
    beats: Fraction
    pitch: int
    channel: int
    velocity: int = DEFAULT_VELOCITY
    spelling: Spelling | None = None


class Paste(NamedTuple):
    """The notes join those that are there. Each plays once, also within a repeat."""

    copies: tuple[Copied, ...]


BarAction = Literal["insert", "delete", "duplicate", "move"]


class ChangeBars(NamedTuple):
    """Bars as they are played, in all parts. Inserted ones get these numbers, and are empty."""

    action: BarAction
    first: int
    last: int
    # How many bars later they move.
    by: int = 0


# Those that change the chosen notes.
OfNotes = (
    Transpose
    | TransposeInScale
    | TransposeToKey
    | Move
    | Lengthen
    | ScaleLengths
    | ChangeVelocity
    | Quantise
    | Remove
)
Edit = (
    OfNotes
    | Draw
    | SetApart
    | Add
    | Paste
    | ChangeBars
    | Enter
    | MakePattern
    | ExpandCall
    | AddPart
    | ChangePart
)


class Replacement(NamedTuple):
    """New text for the characters `start:end` of the main text."""

    start: int
    end: int
    text: str


class Refusal(Exception):
    """The edit cannot be made, and nothing has changed. The message says why, in one short line."""

    def __init__(self, message: str, elsewhere: Span | None = None) -> None:
        super().__init__(message, elsewhere)
        self.message = message
        # Where the note is written, if that is in an included file.
        self.elsewhere = elsewhere


class Edited(NamedTuple):
    # In order of place, and not overlapping.
    replacements: tuple[Replacement, ...]
    # The new text, compiled with its written layer, so that it need not be compiled again.
    piece: Compilation
    # The places in its score's notes of those that were changed or added.
    notes: tuple[int, ...]
    # For `Enter`, where the next note goes in the new text.
    cursor: int = 0
