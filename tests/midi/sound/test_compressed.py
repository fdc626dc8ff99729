import io

import numpy as np
import pytest
import soundfile

from mutui.midi.sound.compressed import write_compressed
from support.audio import exported, piece


@pytest.mark.parametrize(("format", "error"), [("flac", 0), ("ogg", 0.1), ("mp3", 0.1)])
def test_it_holds_the_sound_of_the_wav_file_and_the_title(format, error):
    score, file = piece([(0, 200, 69)], title="Žal", author="Anon."), io.BytesIO()
    write_compressed(score, file, "none", lambda _: None, format)
    wanted = exported(score, "none")
    with soundfile.SoundFile(io.BytesIO(file.getvalue())) as sound:
        assert (sound.format, sound.artist) == (format.upper(), "Anon.")
        assert sound.title == "Žal"
        heard = sound.read()
    assert heard.shape == wanted.shape
    assert np.linalg.norm(heard - wanted) <= error * np.linalg.norm(wanted)
