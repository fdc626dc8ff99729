"""A MIDI device on JACK: it prints what it receives, and sends what it reads."""

import os
import sys
import threading
import time

from mutui.midi.ports.bindings import Binding
from mutui.midi.ports.links import InputLink

name, role, connect = sys.argv[1:]
binding = Binding()
clients = []
unplugged = threading.Event()


def listen(link):
    while not unplugged.wait(0.004):
        for message, at in link.arrivals():
            os.write(1, f"{at + time.monotonic() - time.perf_counter()} {message.hex()}\n".encode())
            if role == "echo" or (role == "controller echo" and message[0] >> 4 == 11):
                with sending:
                    out.send(message)


sending = threading.Lock()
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
    listener = threading.Thread(target=listen, args=[InputLink(source, source.close)])
    listener.start()
    clients.append(source)
os.write(1, b"ready\n")
for line in sys.stdin:
    with sending:
        out.send(bytes.fromhex(line))
time.sleep(0.02)
unplugged.set()
if role != "keyboard":
    listener.join()
for client in clients:
    client.close()
# Taking the interpreter apart would cost more than all the rest.
os._exit(0)
