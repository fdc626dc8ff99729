"""With this folder on PYTHONPATH, mutui finds no python-rtmidi and takes supriya-midi."""

import sys

sys.modules["rtmidi"] = None
