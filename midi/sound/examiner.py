"""The process that `probe` starts."""

from contextlib import closing
from ctypes import c_int

from mutui.midi.output import SEE_DOCTOR, PortError
from mutui.midi.pipes import connect_to_parent
from mutui.midi.sound.answers import Answer
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.device import open_device
from mutui.midi.sound.fluid import load_library


def _examine(part: str, soundfont: str | None) -> str:
    if part == "device":
        with closing(open_device()) as device:
            return str(device.backend)
    if part == "library":
        numbers = (c_int(), c_int(), c_int())
        load_library().fluid_version(*numbers)
        return ".".join(str(number.value) for number in numbers)
    with closing(open_synth(soundfont)) as synth:
        return synth.name


if __name__ == "__main__":
    parent = connect_to_parent()
    for question in parent.received():
        try:
            parent.send(Answer(True, _examine(*question)))
        except PortError as error:
            parent.send(Answer(False, str(error).removesuffix(SEE_DOCTOR)))
