"""A MIDI device on JACK: it prints what it receives, and sends what it reads."""

import os
import sys
import time

from mutui.midi.ports.bindings import Binding

name, role, connect = sys.argv[1:]
binding = Binding()
clients = []


def report(message):
    os.write(1, f"{time.monotonic()} {message.hex()}\n".encode())
    if role == "echo":
        out.send(message)


if role != "synth":
    out = binding.client("jack", "output", name if role == "keyboard" else f"{name} back")
    out.open_virtual("out")
    clients.append(out)
if role != "keyboard":
    source = binding.client("jack", "input", name)
    source.raw.ignore_types(sysex=False, timing=False)
    if connect:
        source.open(source.names().index(connect), "in")
    else:
        source.open_virtual("in")
    source.listen(report)
    clients.append(source)
os.write(1, b"ready\n")
for line in sys.stdin:
    out.send(bytes.fromhex(line))
if role != "keyboard":
    source.stop_listening()
time.sleep(0.02)
for client in clients:
    client.close()
