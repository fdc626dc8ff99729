"""Makes an edit of bars: opens the text at the bar lines, puts it in order, and verifies it."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise, takewhile

from mutui.lang.reading import registry
from mutui.lang.writing.bars.checking import Rearranged
from mutui.lang.writing.bars.joining import Item, Joiner, Silence, Use
from mutui.lang.writing.bars.plan import Plan, plan_of
from mutui.lang.writing.bars.row import RowSplicer
from mutui.lang.writing.bars.splicer import NO_CUT, Chunk, Splicer, Voice
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import ChangeBars, Refusal, Replacement
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import verified

# Each round opens one level of calls and repeats, and costs a compile.
_MOST_ROUNDS = 40


def splicer_of(song: Song) -> Splicer:
    kind: type[Splicer] = registry.own(song.piece.lang, "splicer", "SPLICER") or RowSplicer
    return kind(song)


def bars_changed(original: Draft, edit: ChangeBars) -> Draft:
    """Raises `Refusal`."""
    plan, splicer = plan_of(original.song.score, edit), splicer_of(original.song)
    compare, refusals = Rearranged(splicer, plan).compare, []
    prepared, finished = splicer.prepared(original, plan.cuts)
    tried = set()
    for is_thorough in (False, True):
        try:
            draft, own = opened(prepared, _Opener(plan, is_thorough).changes)
        except Refusal as refusal:
            refusals.append(refusal)
            break
        for is_sparing in (True, False):
            try:
                changes = [c for v in own.voices for c in _spliced(own, v, plan, is_sparing)]
                if (key := (own.text, *changes)) not in tried:
                    tried.add(key)
                    return verified(finished(draft.rewritten(changes)), compare)[0]
            except Refusal as refusal:
                refusals.append(Refusal(splicer.why_not) if splicer.why_not else refusal)
    raise Refusal(refusals[0].message, refusals[0].elsewhere)


def opened(
    draft: Draft, changes_for: Callable[[Splicer, Voice], Iterable[Replacement]]
) -> tuple[Draft, Splicer]:
    """Change the voices, round after round, until none needs it any more."""
    most_notes = 2 * len(draft.song.score.notes)
    for _ in range(_MOST_ROUNDS):
        splicer = splicer_of(draft.song)
        if not (changes := [one for own in splicer.voices for one in changes_for(splicer, own)]):
            return draft, splicer
        draft = draft.rewritten(changes)
        if len(draft.song.score.notes) > most_notes:
            # Something was written out that is still repeated.
            break
    raise Refusal(NO_CUT)


def padded(splicer: Splicer, voice: Voice, time: Fraction) -> list[Replacement]:
    """The voice with rests from its end up to a time."""
    song, lines = splicer.song, [voice.until]
    while lines[-1] < time:
        line = song.score.bars.next_line(int(song.ticks(lines[-1])) + 1)
        lines.append(min(time, song.beats(line)))
    bars = [end - start for start, end in pairwise(lines)]
    order: list[Item] = [*map(Use, voice.chunks), Silence(bars)]
    return splicer.padded(voice, bars) or list(Joiner(splicer, voice).in_order(order))


class _Opener:
    """If it `is_thorough`, it also writes out the calls that may do more than play one voice."""

    def __init__(self, plan: Plan, is_thorough: bool) -> None:
        self._plan, self._is_thorough = plan, is_thorough

    def changes(self, splicer: Splicer, voice: Voice) -> list[Replacement]:
        action, cuts, _ = self._plan
        if _recounted(voice, self._plan) and not self._is_thorough:
            return []
        changes = []
        for chunk in voice.chunks:
            if (
                cut := next((at for at in cuts if chunk.time < at < chunk.until), None)
            ) is not None:
                changes += splicer.divided(chunk, cut)
            elif self._is_thorough and chunk.kind == "call" and self._is_in_doubt(splicer, chunk):
                changes += splicer.divided(chunk, chunk.time + chunk.beats / max(2, chunk.times))
        for cut in cuts:
            changes = changes or splicer.overhanging(voice, cut)
        if changes or not voice.chunks or voice.until >= cuts[-1] or action == "delete":
            return changes
        if action == "insert":
            is_needed = voice.until == max(one.until for one in splicer.voices)
        else:
            is_needed = voice.until > cuts[0] or 0 < cuts[0] <= voice.chunks[-1].time
        return padded(splicer, voice, cuts[-1]) if is_needed else []

    def _is_in_doubt(self, splicer: Splicer, chunk: Chunk) -> bool:
        """It plays several voices, or it is the first and may hold the song's settings."""
        cuts = self._plan.cuts
        if not (chunk.time <= cuts[-1] and cuts[0] <= chunk.until):
            return False
        sharing = (one for own in splicer.voices for one in own.chunks if one.start == chunk.start)
        return not (chunk.time or cuts[0]) or any(one is not chunk for one in sharing)


def _recounted(voice: Voice, plan: Plan) -> tuple[Chunk, int] | None:
    """The repeat that needs only another count, if there is one, and that count."""
    first, last = plan.cuts[0], plan.cuts[-1]
    if any(
        one.time == first and (one.kind == "mark" or (first and not one.beats))
        for one in voice.chunks
    ):
        # A marker or a setting in front of it must go with its bar.
        return None
    for chunk in voice.chunks if plan.action != "insert" else ():
        if chunk.times and chunk.time <= first and last <= chunk.until:
            passes = [(b - a) * chunk.times / chunk.beats for a, b in pairwise(plan.cuts)]
            times = chunk.times + {"duplicate": 1, "delete": -1}.get(plan.action, 0) * passes[0]
            if times and all(one.denominator == 1 for one in passes):
                return chunk, int(times)
    return None


def _spliced(splicer: Splicer, voice: Voice, plan: Plan, is_sparing: bool) -> list[Replacement]:
    if found := _recounted(voice, plan):
        chunk, times = found
        own = splicer.text[chunk.start : chunk.end]
        text = own if times == chunk.times else splicer.repeated(chunk, times)
        return [Replacement(chunk.start, chunk.end, text)]
    if not voice.until:
        return []
    return list(Joiner(splicer, voice, is_sparing).in_order(_order(splicer, voice, plan)))


def _order(splicer: Splicer, voice: Voice, plan: Plan) -> list[Item]:
    """The song's first settings stay first, and are not said again."""
    opening = [one for one in voice.chunks if not one.until and one.kind != "mark"]
    others = [one for one in voice.chunks if one.until or one.kind == "mark"]
    if plan.cuts[0] or plan.action == "duplicate":
        first, *later = plan.segments
        opening = [one for one in voice.chunks if one.time < first.end]
        order: list[Item] = [_used(one, first.end) for one in opening]
    else:
        order, later = [*map(Use, opening)], [*plan.segments]
    offset = opening[-1].end if opening else voice.chunks[0].start
    for start, end, is_silent in later:
        if is_silent and voice.until >= start:
            song = splicer.song
            metre = song.score.bars.metre_at(max(0, int(song.ticks(start)) - 1))
            bar = Fraction(4 * metre.numerator, metre.denominator)
            order.append(Silence([bar] * int((end - start) / bar)))
        elif not is_silent and (own := [one for one in others if start <= one.time < end]):
            order += _after_join(splicer, offset, [_used(one, end) for one in own])
            offset = own[-1].end
    return order


def _used(chunk: Chunk, end: Fraction) -> Use:
    return Use(chunk, chunk.untied if chunk.until == end else ())


def _after_join(splicer: Splicer, offset: int, uses: list[Use]) -> list[Use]:
    """If the octave at the offset is another, a first `<` becomes `o4`, and not `o3 <`."""
    lead = takewhile(lambda use: not use.chunk.beats, uses)
    shifts = [use.chunk for use in lead if use.chunk.kind == "shift"]
    if not shifts or "octave" not in splicer.settings_between(offset, shifts[0].start):
        return uses
    texts = dict.fromkeys(shifts, "") | {shifts[-1]: splicer.octave_text(shifts[-1].end)}
    return [
        Use(chunk, [Replacement(chunk.start, chunk.end, texts[chunk])], "octave")
        if (chunk := use.chunk) in texts
        else use
        for use in uses
    ]
