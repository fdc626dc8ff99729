"""Rendering a score as FLAC, Ogg Vorbis or MP3, which libsndfile encodes."""

from collections.abc import Callable
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import BinaryIO

from mutui.lang.score.model import Score
from mutui.midi.output import PortError
from mutui.midi.sound.synth import RATE
from mutui.midi.sound.wav import rendered


def write_compressed(
    score: Score,
    file: BinaryIO,
    soundfont: str | None,
    progress: Callable[[float], None],
    format: str,
) -> None:
    """`format` is the extension, without its dot. Raises `PortError` before anything is written."""
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise PortError(
            f"the soundfile package cannot be loaded ({error}); export a .wav"
        ) from None
    credits = {"title": score.title, "artist": score.author, "copyright": score.copyright}
    # An encoder goes back to fill in its header, which it could not do in a pipe.
    with rendered(score, soundfont, progress) as blocks, TemporaryFile() as whole:
        try:
            with soundfile.SoundFile(
                whole.fileno(), "w", RATE, 2, format=format, closefd=False
            ) as out:
                for tag, text in credits.items():
                    if text.strip():
                        setattr(out, tag, text.encode("utf-8", "replace").decode())
                for block in blocks:
                    # As whole numbers, they would come out of the MP3 encoder as noise.
                    out.write(block / 32768)
        except soundfile.SoundFileError as error:
            raise PortError(f"the encoder failed: {error}") from None
        whole.seek(0)
        copyfileobj(whole, file)
