"""Sets one time through apart: by endings, a repeat written out, or a copy of a part."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from string import ascii_uppercase

from mutui.lang.abc.form.repeats import Strain, drop_stray_endings, strains
from mutui.lang.abc.reading.parser import TuneParser
from mutui.lang.abc.rewriting.tune import fields_of
from mutui.lang.abc.rewriting.unrolling import Staff
from mutui.lang.abc.scale import STEPS, octave_steps, step_name
from mutui.lang.abc.splicer import AbcSplicer
from mutui.lang.abc.text.book import book_of
from mutui.lang.abc.tree import Section, WrittenTune, in_time
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.once import Repeats, Way

_MACRO = re.compile(r"(?m)^m:[ \t]*(\S+?)[ \t]*=[ \t]*([^%\n]*)|\[m:[ \t]*(\S+?)[ \t]*=([^]]*)\]")
_RELATIVE_NOTE = re.compile(r""""[^"]*"|![^!]*!|([h-z])([,']*)""")


class AbcRepeats(Repeats):
    @cached_property
    def _job(self) -> Job:
        return self.song.job()

    @cached_property
    def _tune(self) -> WrittenTune:
        """Read again, since a compiled piece does not keep its bars."""
        book = book_of(self.song.source)
        parser = TuneParser(self._job, book, book.choose(self._job.options))
        parser.read_lines()
        return parser.finish()

    def macro_calls(self, index: int) -> tuple[Span, ...]:
        song = self.song
        return tuple(
            call
            for call in song.written.notes[index].calls
            if call.source == song.source.name
            and song.tokens[song.token_at(call.start)].kind == "call"
        )

    def written_out(self, call: Span) -> Way:
        used = self.text[call.start : call.end]
        for found in reversed([*_MACRO.finditer(self.text, 0, call.start)]):
            target, body = found[1] or found[3], (found[2] or found[4] or "").strip()
            pattern = re.escape(target).replace("n", "([A-Ga-g])([,']*)", 1)
            if note := re.fullmatch(pattern, used):
                if note.groups():
                    body = _from_step(body, STEPS[note[1]] + octave_steps(note[2]))
                return [Replacement(call.start, call.end, body)]
        raise Refusal("this note's macro is defined in an included file; edit the text")

    def ways_apart(self, index: int, chosen: Sequence[int]) -> Iterator[Way]:
        section, voice, place = self._bar_of(index)
        if self._tune.sections.count(section) > 1:
            yield self._part_copied(section, index)
            return
        time = sum(bar.length for bar in section.staves[voice][:place])
        repeated: dict[str, tuple[Staff, Strain, int]] = {}
        for name, bars in section.staves.items():
            drop_stray_endings(bars, 1, self._job)
            staff = Staff(self.song, name, bars, list(strains(bars, self._job)))
            places = {start: at for at, (start, bar) in enumerate(in_time(bars)) if bar.length}
            at = place if name == voice else places.get(time, -1)
            for strain in staff.strains:
                if at in strain.body and strain.times > 1:
                    repeated[name] = staff, strain, at
        # All voices keep one form if they can.
        for voices in (repeated.values(), [repeated[voice]] if voice in repeated else []):
            if not voices or self.song.score.lyrics:
                break
            if all(staff.takes_endings(strain, at) for staff, strain, at in voices):
                yield [c for staff, strain, at in voices for c in staff.with_endings(strain, at)]
            for joins in (True, False):
                yield [c for staff, strain, _ in voices for c in staff.written_out(strain, joins)]
        yield self._as_played(self.song.beats(self.song.score.notes[index].start))

    def _as_played(self, time: Fraction) -> Way:
        """As an edit of bars writes it out. That divides verses, and follows a D.C. too."""
        draft = Draft(self.song, self.song.options)
        draft, finished = AbcSplicer(self.song).prepared(draft, [time])
        splicer = AbcSplicer(draft.song)
        chunks = (chunk for voice in splicer.voices for chunk in voice.chunks)
        own = (one for one in chunks if one.kind == "call" and one.time <= time < one.until)
        changes = [change for chunk in own for change in splicer.written_out(chunk)]
        return list(finished(draft.rewritten(changes)).replacements)

    def _bar_of(self, index: int) -> tuple[Section, str, int]:
        written = self.song.written.notes[index]
        for section in dict.fromkeys(self._tune.sections):
            for place, bar in enumerate(section.staves.get(written.voice, ())):
                events = (event for layer in bar.layers for event in layer)
                for event in events:
                    heads = (head for one in (event, *event.graces) for head in one.heads)
                    texts = {(head.text.pitch, head.text.calls) for head in heads if head.text}
                    if (written.pitch, written.calls) in texts:
                        return section, written.voice, place
        raise Refusal("this note is not written in a bar of the tune")

    def _part_copied(self, section: Section, index: int) -> Way:
        """With `P:AAB`, the second A becomes a part C, and the order `P:ACB`."""
        song, text, (sections, order, *_) = self.song, self.text, self._tune
        labels = fields_of(song, "P")
        taken = {token.meaning.value.strip()[:1] for token in labels[1:]}
        letter = next((one for one in ascii_uppercase if one not in taken), None)
        own = [token for token in labels[1:] if token.meaning.value.strip()[:1] == section.label]
        if not (order and letter and len(own) == 1):
            raise Refusal("this part is written in several places, so it cannot be copied")
        playings = [place for place, one in enumerate(sections) if one is section]
        place = playings[self.pass_of(index, 0, len(playings))]
        letters = "".join(letter if at == place else one.label for at, one in enumerate(sections))
        following = (token.start for token in labels if token.start > own[0].start)
        end = len(text[: next(following, song.tokens[-1].end)].rstrip())
        copy = text[own[0].start : end].replace(section.label, letter, 1)
        field = re.sub(r"(?<=P:)[^\]]*", letters, text[labels[0].start : labels[0].end])
        return [Replacement(*labels[0][1:3], field), Replacement(end, end, f"\n{copy}")]


def _from_step(body: str, step: int) -> str:
    """In a macro, `n` is the note of the call, `o` the one above it, and so on."""

    def named(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        return step_name(step + ord(found[1]) - ord("n") + octave_steps(found[2]))

    return _RELATIVE_NOTE.sub(named, body)


REPEATS = AbcRepeats
