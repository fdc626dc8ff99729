"""A theme: a colour or a style for every key."""

from collections.abc import Mapping
from dataclasses import dataclass

DEFAULT_THEME = "dark"
THEME_FOR_16_COLOURS = "16-colours"
CHANNEL_COUNT = 16


@dataclass(frozen=True, eq=False)
class Theme:
    """`styles` has every key that dark.toml has, such as `syntax.note`."""

    name: str
    dark: bool
    # Whether the app keeps the terminal's own background and 16 colours.
    ansi: bool
    styles: Mapping[str, str]
    channels: tuple[str, ...]

    def style(self, key: str) -> str:
        """A Rich style. Those of `app` and `roll` are each just a colour."""
        return self.styles[key]

    def channel_colour(self, channel: int) -> str:
        """The colour of a channel, counted from 1."""
        return self.channels[channel - 1]
