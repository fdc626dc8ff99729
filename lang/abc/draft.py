"""A tune while it is being read: its voices and sections, and what it has defined."""

from mutui.lang.abc.decorations import SHORTHAND, meaning
from mutui.lang.abc.macros import Macros
from mutui.lang.abc.tree import Mark, Section
from mutui.lang.abc.voice import Voice
from mutui.lang.job import Job
from mutui.lang.source import NOWHERE, Span

FIRST_VOICE = "1"
_SIGNIFICANT_LETTERS = 20
# What the header sets for the first voice alone.
_INSTRUMENT = ("channel", "program", "bank", "control")


class Draft:
    def __init__(self, job: Job) -> None:
        self.job = job
        # Takes the fields that come before any voice, and is the model for every voice.
        self.defaults = self.voice = Voice()
        self.voices: dict[str, Voice] = {}
        self.muted: set[str] = set()
        self.named_channels: set[int] = set()
        self.sections = [Section()]
        self.parts: dict[str, Section] = {}
        self.macros = Macros()
        self.symbols = {
            symbol: Mark("decoration", meaning(name) or "", NOWHERE)
            for symbol, name in {**SHORTHAND, ".": "staccato"}.items()
        }
        self.breaks_lines_with_bang = False
        # What waits for the next note.
        self.marks: list[Mark] = []
        self._section = self.sections[0]
        # The voices that label their own parts, and so do not follow the labels in others.
        self._independent: set[Voice] = set()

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
        self.voice = self.voice_named(name)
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
