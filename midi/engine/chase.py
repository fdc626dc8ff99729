"""What to send so that a synth is set as the song would have set it by some place."""

from collections.abc import Collection, Iterator, Mapping

from mutui.lang.score.controllers import BANK
from mutui.lang.score.sysex import DRUM_BANKS, DRUM_CHANNEL, reset_of
from mutui.midi.messages import controller
from mutui.midi.settings import RESET, Setting, Stage, replay

Values = Mapping[Setting, bytes]


def chase(
    applied: Values, wanted: Values, imminent: Collection[Setting], resend: bool
) -> Iterator[bytes]:
    """The messages that lead from `applied` to `wanted`, whose order is that of the song.

    A synth may hiccup at a needless change, so only differences are sent, unless `resend` is set.
    `imminent` is what the song is about to set anyway.
    """
    stale = [setting for setting in applied if setting not in wanted and setting not in imminent]
    # A reset cuts off all sound and takes time. It is sent again only where nothing else will do.
    needs_undoing = resend and any(one.is_sysex and not one.default() for one in stale)
    if RESET in wanted and (needs_undoing or wanted[RESET] != applied.get(RESET)):
        return replay(wanted)
    changes = {
        setting: default
        for setting in sorted(stale, key=lambda setting: not setting.is_sysex)
        if (default := _default(setting, wanted.get(RESET, b""))) and default != applied[setting]
    }
    resend |= any(setting.is_sysex for setting in changes)
    for setting, value in wanted.items():
        # SysEx may overwrite any setting, so all that followed it in the song follows it again.
        if setting != RESET and (resend or applied.get(setting) != value):
            changes[setting] = value
            resend |= setting.is_sysex
    for setting in list(changes):
        if (follower := _follower(setting)) and follower in wanted:
            changes[follower] = wanted[follower]
    return replay(changes)


def _default(setting: Setting, reset: bytes) -> bytes | None:
    """After some resets, bank 0 would turn the drums into a piano."""
    banks = DRUM_BANKS.get(reset_of(reset) or "")
    if banks and setting == Setting(DRUM_CHANNEL, Stage.BANK, BANK):
        return controller(DRUM_CHANNEL, BANK, banks[0])
    return setting.default()


def _follower(setting: Setting) -> Setting | None:
    """A bank takes effect only with a program, and setting a parameter leaves none selected."""
    stage = {Stage.BANK: Stage.PROGRAM, Stage.PARAMETER: Stage.SELECTION}.get(setting.stage)
    return None if stage is None else Setting(setting.channel, stage)
