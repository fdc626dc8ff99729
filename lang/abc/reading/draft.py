"""A tune while it is being read: its voices and sections, and what it has defined."""

from mutui.lang.abc.decorations import CLOSING_SIGNS, SHORTHAND, meaning
from mutui.lang.abc.reading.log import ReadingLog
from mutui.lang.abc.reading.macros import Macros
from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.scale import Scale
from mutui.lang.abc.tree import Event, Mark, Section
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.job import Job
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import NOWHERE, Span

FIRST_VOICE = "1"
_SIGNIFICANT_LETTERS = 20
# What the header sets for the first voice alone.
_INSTRUMENT = ("channel", "program", "bank", "control", "bend", "messages", "drumon", "droneon")
# Looking for a similar name is slow, and a book in another dialect has thousands.
_MOST_SUGGESTIONS = 20
_USUAL_SYMBOLS = {
    symbol: Mark("decoration", meaning(name) or "", NOWHERE)
    for symbol, name in {**SHORTHAND, ".": "staccato"}.items()
}
_CARRIED = (
    *("_resumed_voices", "muted", "named_channels", "symbols", "breaks_lines_with_bang"),
    *("broken_ratio", "first_program", "drum_map", "drum_map_span", "has_microtones"),
    *("marks", "graces", "stray_accidental"),
)


class Draft:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.log = ReadingLog() if job.builder.written else None
        # Takes the fields that come before any voice, and is the model for every voice.
        self.defaults = self.voice = Voice()
        self.voices: dict[str, Voice] = {}
        self.muted: set[str] = set()
        self.named_channels: set[int] = set()
        self.sections = [Section()]
        self.parts: dict[str, Section] = {}
        self.macros = Macros(job)
        # The includes and the macro that have brought in the text that is being read.
        self.calls: tuple[Span, ...] = ()
        self.symbols = dict(_USUAL_SYMBOLS)
        self.breaks_lines_with_bang = False
        self.broken_ratio = 3, 1
        self.first_program = 0
        # The drum for each written pitch, in the voices that give it none of their own.
        self.drum_map: dict[int, int] = {}
        self.drum_map_span = NOWHERE
        self.has_lyrics = self.has_microtones = False
        # What waits for the next note.
        self.marks: list[Mark] = []
        self.graces: list[Event] = []
        self.stray_accidental = ""
        self._suggestions = 0
        self._section = self.sections[0]
        # The voices that label their own parts, and so do not follow the labels in others.
        self._independent: set[Voice] = set()
        # The ticks of the rests that stand for a REPL's earlier lines. See `Voice.resumed`.
        self.lead_in: Ticks = 0
        job.carry("draft", self, *_CARRIED)

    @property
    def _resumed_voices(self) -> list[Voice]:
        """The current one, the defaults and then all the named ones."""
        return [voice.resumed() for voice in (self.voice, self.defaults, *self.voices.values())]

    @_resumed_voices.setter
    def _resumed_voices(self, voices: list[Voice]) -> None:
        current, self.defaults, *named = (voice.resumed() for voice in voices)
        self.voices = {voice.name: voice for voice in named}
        voice = self.voice = self.voices.get(current.name, self.defaults)
        if voice is not self.defaults:
            self._section.staves[voice.name] = voice.bars
            self.lead_in = sum(
                rest.length for bar in (*voice.bars, voice.bar) for rest in bar.layers[0]
            )

    def voice_named(self, name: str) -> Voice:
        name = name[:_SIGNIFICANT_LETTERS]
        if name not in self.voices:
            voice = Voice(name, self.defaults)
            voice.settings = dict(voice.settings) | {
                key: setting
                for key, setting in self.defaults.settings.items()
                if key[0] not in _INSTRUMENT or not self.voices
            }
            # The model may be on the drum channel, and this voice not.
            voice.shift({})
            self.voices[name] = voice
        return self.voices[name]

    def switch_to(self, name: str) -> None:
        if (voice := self.voice_named(name)) is not self.voice:
            self.leave_voice()
        self.voice = voice
        if self.voice not in self._independent:
            self.voice.enter(self._section)

    def begin_part(self, label: str, span: Span, for_all_voices: bool) -> None:
        first = next(iter(self.voices.values()), self.defaults)
        if label not in self.parts and self.voice is not first:
            # The voices take turns within each part, so the turn goes back to the first.
            self.voice, for_all_voices = first, True
        self._begin(self.parts.setdefault(label, Section(label, span)), for_all_voices)

    def begin_section(self) -> None:
        self.sections.append(Section())
        self._begin(self.sections[-1], for_all_voices=True)

    def place_marks(self, span: Span) -> None:
        """Put down the marks that have no note to go with."""
        if self.marks:
            voice = self.voice
            self.job.spend(1, span)
            voice.add(Event(0, (), span, voice.scale, voice.settings, tuple(self.marks)))
            self.marks.clear()

    def place_closing_signs(self) -> None:
        """Keep a sign such as Fine with the music before it, where no note follows at once."""
        for mark in self.marks:
            if mark.kind == "decoration" and mark.text in CLOSING_SIGNS:
                self.place_marks(mark.span)
                return

    def leave_voice(self) -> None:
        if self.voice is not self.defaults:
            self.place_closing_signs()
        if self.graces and not self.job.error_count:
            self.job.warning(self.graces[0].span, "these grace notes lead to no note; add one")
        self.graces.clear()

    def check_overlay_closed(self, voice: Voice) -> None:
        if voice.long_overlay:
            self.slip(voice.long_overlay.span, "this overlay is not closed; end it with &)")

    def carry_accidentals(self, reach: str, span: Span) -> None:
        for voice in (self.defaults, *self.voices.values()):
            voice.scale = voice.scale.in_new_bar()._replace(reach=reach)
        self.job.spend(len(self.voices), span)

    def drum_for(self, pitch: int, plain_step: int | None) -> int:
        """What `drummap` makes of a note. A plain letter finds its drum in any key."""
        voice = self.voice
        if voice.channel != DRUM_CHANNEL:
            return pitch
        written = [pitch - voice.scale.transposition]
        if plain_step is not None:
            written.append(Scale().pitch(plain_step))
        maps = voice.drum_map, self.drum_map
        return next((drums[key] for key in written for drums in maps if key in drums), pitch)

    def may_suggest(self) -> bool:
        self._suggestions += 1
        return self._suggestions <= _MOST_SUGGESTIONS

    def slip(self, span: Span, message: str) -> None:
        """Report what a tune book is forgiven. In the REPL it is a typing mistake."""
        (self.job.error if self.job.options.interactive else self.job.warning)(span, message)

    def _begin(self, section: Section, for_all_voices: bool) -> None:
        self._section = section
        if for_all_voices:
            self._independent.clear()
        if self.voice is not self.defaults:
            self.voice.enter(section)
            if not for_all_voices:
                self._independent.add(self.voice)
