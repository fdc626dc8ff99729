"""Making a script's commands act at the point in the music where they are written."""

from dataclasses import dataclass

from mutui.session.playing.transport import Transport


@dataclass(frozen=True)
class ScriptPace:
    """A script arrives all at once, far ahead of its sound. At a keyboard, nothing waits."""

    transport: Transport
    is_scripted: bool

    def catch_up(self) -> None:
        """In a script, wait until the lines so far have been heard."""
        if self.is_scripted:
            self.transport.wait(lambda status: not status.phrases, timeout=None)

    def catch_up_if_running(self) -> None:
        """For a change to the song and loops that leaves the lines in the queue as they are."""
        if self.transport.live_loops or self.transport.score.length:
            self.catch_up()
