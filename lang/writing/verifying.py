"""The one path by which new text gets into a song: compile it, compare it, and mend what leaked."""

from collections.abc import Callable, Hashable

from mutui.lang.reading import registry
from mutui.lang.writing.draft import Draft, in_order
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.pitches import tone_for
from mutui.lang.writing.rewriter import Rewriter
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.wanted import Difference, Mend

# Mending one note often mends those after it. After so many rounds of that, all are mended at once.
_SPARING_ROUNDS = 6
_MOST_ROUNDS = 10


class Mismatch(Refusal):
    """The text could be written, but does not play what was wanted."""


def rewriter_for(lang: str) -> type[Rewriter] | None:
    kind: type[Rewriter] | None = registry.own(lang, "rewriter", "REWRITER")
    return kind


def rewriter_of(song: Song) -> Rewriter:
    if not (kind := rewriter_for(song.piece.lang)):
        raise Refusal("notes in this notation can only be edited as text")
    return kind(song)


def verified(draft: Draft, compare: Callable[[Song], Difference]) -> tuple[Draft, list[int]]:
    """The draft once it is right, and the places of its changed notes. Raises `Mismatch`."""
    tried = {draft.song.source.text}
    while True:
        changed, mends, reason = compare(draft.song)
        if reason is None:
            return draft, changed
        try:
            draft = draft.rewritten(_mended(draft.song, mends, len(tried) <= _SPARING_ROUNDS))
        except Refusal:
            raise Mismatch(reason) from None
        if draft.song.source.text in tried or len(tried) > _MOST_ROUNDS:
            raise Mismatch(reason)
        tried.add(draft.song.source.text)


def _mended(song: Song, mends: list[Mend], is_sparing: bool) -> list[Replacement]:
    rewriter = rewriter_of(song)
    firsts: dict[Hashable, tuple[Target, Mend]] = {}
    for mend in sorted(mends, key=lambda mend: mend.place):
        if song.is_literal(mend.place):
            note = song.target(mend.place)
            firsts.setdefault(rewriter.leak_group(note) if is_sparing else note.span, (note, mend))
    tones, velocities, lengths = [], [], []
    for note, mend in sorted(firsts.values(), key=lambda found: found[0].span):
        if mend.semitones:
            tone = tone_for(song, note, mend.semitones, mend.spelling)
            tones.append((note, tone._replace(is_mend=True)))
        elif mend.beats:
            lengths += rewriter.set_length(note, mend.beats)
        elif mend.velocity:
            velocities.append((note, mend.velocity))
    respelled = rewriter.respell_all(tones) if tones else []
    return in_order(
        [*respelled, *lengths, *(rewriter.set_velocities(velocities) if velocities else ())]
    )
