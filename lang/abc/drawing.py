"""A drawn controller in ABC: a voice's text runs from its `V:` line to the next."""

from mutui.lang.abc.rewriting.tune import fields_of
from mutui.lang.writing.drawer import Drawer


class AbcDrawer(Drawer):
    def voice_edges(self) -> list[int]:
        return [*(field.start for field in fields_of(self.song, "V")), self.song.tokens[-1].end]


DRAWER = AbcDrawer
