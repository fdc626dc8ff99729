"""A MIDI device on JACK: it prints what it receives, and sends what it reads."""

import os
import sys
import time

import rtmidi

name, role, connect = sys.argv[1:]
clients = []


def report(event, _):
    os.write(1, f"{time.monotonic()} {bytes(event[0]).hex()}\n".encode())
    if role == "echo":
        out.send_message(event[0])


if role != "synth":
    out = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, name if role == "keyboard" else f"{name} back")
    out.open_virtual_port("out")
    clients.append(out)
if role != "keyboard":
    source = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, name)
    source.ignore_types(sysex=False, timing=False)
    if connect:
        source.open_port(source.get_ports().index(connect), "in")
    else:
        source.open_virtual_port("in")
    source.set_callback(report)
    clients.append(source)
os.write(1, b"ready\n")
for line in sys.stdin:
    out.send_message(bytes.fromhex(line))
if role != "keyboard":
    source.cancel_callback()
time.sleep(0.02)
for client in clients:
    client.close_port()
    client.delete()
