import faulthandler
import os
import traceback

from mutui.midi.engine.server import Server
from mutui.midi.pipes import connect_to_parent

# A crash in C then leaves its place in the fault log.
faulthandler.enable()
try:
    Server(connect_to_parent()).run()
except Exception:
    traceback.print_exc()
# A normal exit would wait for the threads of C libraries.
os._exit(0)
