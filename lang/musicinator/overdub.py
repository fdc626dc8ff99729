"""A take as a `play` of its own, on the instrument that it was heard with."""

from collections.abc import Iterator
from fractions import Fraction

from mutui.lang.musicinator.values import number_text
from mutui.lang.writing.overdubber import Overdubber, Place


class MusicinatorOverdubber(Overdubber):
    allots_channels = True

    def own_places(self) -> Iterator[Place]:
        song, take, text = self.song, self.take, self.song.source.text
        first_bar = take.bars.start_of(take.bars.bar_at(take.notes[0].start))
        start = Fraction(first_bar, take.resolution)
        heard = (
            (abs(song.beats(note.start) - start), written.voice)
            for note, written in zip(song.score.notes, song.written.notes, strict=True)
            if note.channel == self.channel
        )
        at = f"at {number_text(start)} " if start else ""
        opening = "\n" * bool(text.rpartition("\n")[2]) + f"{at}play [\n"
        for instrument in (min(heard, default=(0, "piano"))[1], "piano"):
            yield Place(len(text), opening, f"\n] on {instrument};\n")

    def trial_note(self, place: Place) -> str:
        return "C"


OVERDUBBER = MusicinatorOverdubber
