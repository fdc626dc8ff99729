"""A profile's parameters as messages: sending one, and telling what it was last set to."""

from functools import lru_cache

from mutui.lang.score import controllers as cc
from mutui.lang.score.parameters import Parameter
from mutui.midi import messages
from mutui.midi.settings import Setting, SettingsMemory, Stage

# In a remembered NRPN, the places of the data entry's two values.
_DATA_HIGH, _DATA_LOW = 8, 11


def messages_for(channel: int, parameter: Parameter, value: int) -> list[bytes]:
    return [messages.controller(channel, *change) for change in parameter.changes(value)]


def setting_of(channel: int, parameter: Parameter) -> Setting:
    """For a pair, that of its high byte."""
    if parameter.kind == "nrpn":
        return Setting(channel, Stage.PARAMETER, parameter.number, cc.NRPN)
    return Setting(channel, Stage.CONTROLLER, parameter.number)


def value_in(sent: tuple[bytes, ...], channel: int, parameter: Parameter) -> int | None:
    """None if none of the messages sets it."""
    controllers, settings = _remembered(sent)
    if parameter.kind == "nrpn":
        if not (data := settings.get(setting_of(channel, parameter))):
            return None
        has_low = data[_DATA_LOW - 1] == cc.DATA_ENTRY_LSB
        return parameter.value_of(data[_DATA_HIGH], data[_DATA_LOW] if has_low else 0)
    if (high := controllers.get((channel, parameter.number))) is None:
        return None
    return parameter.value_of(high, controllers.get((channel, parameter.low), 0))


# Each knob and each slider asks about the same messages.
@lru_cache(maxsize=1)
def _remembered(sent: tuple[bytes, ...]) -> tuple[dict[tuple[int, int], int], dict[Setting, bytes]]:
    controllers, memory = {}, SettingsMemory()
    for message in sent:
        if messages.kind_of(message) == messages.CONTROLLER:
            controllers[messages.channel_of(message), message[1]] = message[2]
            memory.notice(message)
    return controllers, memory.values
