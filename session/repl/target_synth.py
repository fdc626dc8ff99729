"""The synth that is being played: its channel and its profile."""

from dataclasses import dataclass, field

from mutui.lang.score.parameters import Names
from mutui.midi.settings import Setting
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.channels import Channels
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.settings.profiles import Profile, names_of
from mutui.session.signals import Signal


@dataclass
class TargetSynth:
    _transport: Transport
    _entered: EnteredLines
    profile: Profile | None = None
    # Whether the input's keyboard plays on the channel that `:channel` chose.
    moves_input: bool = True
    profile_chosen: Signal[()] = field(default_factory=Signal[()])
    # What the last command for it has swept, and so may still be moving.
    ramped: set[Setting] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._entered.names = lambda: self.names

    @property
    def names(self) -> Names:
        return names_of(self.profile)

    @property
    def channel(self) -> int:
        """Where the last line played, and where `:cc` and the like go."""
        return self._entered.channels.current

    def has(self, channel: int) -> bool:
        """Whether a channel goes to the same port as the profile's, or else to the main output."""
        routes, own = self._transport.wiring.routes, self.profile and self.profile.channel
        return routes.get(channel) == routes.get(own or 0)

    def choose_channel(self, channel: int | None) -> None:
        """With None, each notation chooses for itself again."""
        self._entered.channels = Channels(channel or 1, channel)
        self.follow_channel()

    def follow_channel(self) -> None:
        chosen = self._entered.channels.chosen
        self._transport.adjust(thru_channel=chosen if self.moves_input else None)

    def use_profile(self, profile: Profile | None) -> None:
        self.profile = profile
        if profile and profile.channel:
            self.choose_channel(profile.channel)
        self.profile_chosen.emit()
