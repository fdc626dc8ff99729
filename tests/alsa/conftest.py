"""USB synths on a real ALSA sequencer. These tests run only in the machine that .ci/alsa boots.

Each synth is the kernel's MIDI gadget on a dummy bus, driven by snd-usb-audio as real ones are.
"""

import os
import re
import subprocess
import threading
import time
from pathlib import Path

import pytest

from support.jack import eventually, still_down

collect_ignore_glob = [] if "MUTUI_ALSA" in os.environ else ["*"]

CABLE_BYTES_A_SECOND = 3125


class UsbSynth:
    """It reads no faster than a 5-pin cable carries, so what comes much faster is lost."""

    def __init__(self, number, name, ports=1):
        self._number = number
        self.socket = f"{number + 1}-1"
        gadget = Path(f"/sys/kernel/config/usb_gadget/synth{number}")
        function = gadget / "functions/midi.0"
        for folder in (gadget, gadget / "strings/0x409", gadget / "configs/c.1", function):
            folder.mkdir()
        values = {"idVendor": "0x1d6b", "idProduct": "0x0104", "strings/0x409/product": name}
        values |= {f"functions/midi.0/{key}": ports for key in ("in_ports", "out_ports")}
        for key, value in (values | {"functions/midi.0/id": f"back{number}"}).items():
            (gadget / key).write_text(f"{value}\n")
        (gadget / "configs/c.1/midi.0").symlink_to(function)
        (gadget / "UDC").write_text(f"dummy_udc.{number}\n")
        eventually(lambda: self.address)
        card = Path(f"/proc/asound/back{number}").readlink().name.removeprefix("card")
        self._device = os.open(f"/dev/snd/midiC{card}D0", os.O_RDWR)
        self.heard = bytearray()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        while data := os.read(self._device, 512):
            self.heard += data
            time.sleep(len(data) / CABLE_BYTES_A_SECOND / 1.2)

    @property
    def address(self):
        """That of its first port, as in 28:0, or None while it is unplugged."""
        for card in Path("/sys/bus/usb/devices", self.socket).glob("*/sound/card*"):
            number = card.name.removeprefix("card")
            listing = subprocess.check_output(["aconnect", "-o"], text=True)
            if found := re.search(rf"client (\d+): .*card={number}\]\n +0 ", listing):
                return f"{found[1]}:0"
        return None

    def cable(self, is_in):
        Path("/sys/bus/usb/devices", self.socket, "authorized").write_text(str(int(is_in)))
        eventually(lambda: bool(self.address) == is_in)

    def press(self, message):
        os.write(self._device, bytes.fromhex(message))

    @property
    def messages(self):
        data = bytes(self.heard).replace(b"\xf8", b"")
        return re.findall(rb"\xf0[\0-\x7f]*\xf7?|[\x80-\xef][\0-\x7f]+|[\xf1-\xff]", data)

    @property
    def pitches(self):
        return [one[1] for one in self.messages if one[0] >> 4 == 9 and one[2:] > b"\0"]

    @property
    def sounding(self):
        return still_down(one for one in self.messages if len(one) == 3)

    def wait_for_more_notes(self):
        count = len(self.pitches)
        eventually(lambda: len(self.pitches) >= count + 2)


@pytest.fixture(scope="session")
def all_synths():
    subprocess.run(["modprobe", "dummy_hcd", "num=3"], check=True)
    subprocess.run(["modprobe", "-a", "usb_f_midi", "snd-seq-midi", "snd-usb-audio"], check=True)
    subprocess.run(["mount", "-t", "configfs", "configfs", "/sys/kernel/config"], check=True)
    return UsbSynth(0, "volca"), UsbSynth(1, "volca"), UsbSynth(2, "minilogue", ports=2)


@pytest.fixture
def usb(all_synths):
    """`usb(0, 1)` plugs in just those: 0 and 1 are twins, and 2 is a synth with two ports."""

    def plug(*numbers):
        for number, synth in enumerate(all_synths):
            synth.cable(number in numbers)
            synth.heard.clear()
        return [all_synths[number] for number in numbers]

    return plug
