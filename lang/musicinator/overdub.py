"""A take as a `play` of its own, on the instrument that it was heard with."""

from collections.abc import Iterator
from fractions import Fraction

from mutui.lang.musicinator.values import number_text
from mutui.lang.writing.overdubber import Overdubber, Place
from mutui.lang.writing.passage import Played, played_in
from mutui.lang.writing.song import Song


class MusicinatorOverdubber(Overdubber):
    allots_channels = True

    def notes_to_compare(self, song: Song) -> Iterator[Played]:
        """A `loop` lasts until the last `play` ends, so it goes on under a take that ends later."""
        end, old_text = self.song.beats(self.song.score.length), self.song.source.text
        for note, played in zip(song.score.notes, played_in(song.score), strict=True):
            is_taken = note.span.source == song.source.name and note.span.start >= len(old_text)
            beats = played.beats if is_taken else min(played.beats, end - played.start)
            if beats > 0:
                yield played._replace(beats=beats, channel=self.channel)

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

    def trial_note(self, song: Song, place: Place) -> str:
        return "C"


OVERDUBBER = MusicinatorOverdubber
