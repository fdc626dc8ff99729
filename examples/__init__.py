"""The example songs, which ship with mutui."""

from pathlib import Path

FOLDER = Path(__file__).parent
