"""The engine's ports in the test's own process, where the test decides when they are polled."""

from mutui.midi.engine.patchbay import Patchbay
from mutui.midi.engine.protocol import Notice, Wiring
from mutui.midi.engine.sequencer import Sequencer


class Stage:
    def __init__(self, **wiring):
        self.reports, self._heard = [], []
        self.bay = Patchbay(lambda message, _: self._heard.append(message), self.reports.append)
        self.sequencer = Sequencer(self.bay.router.send, print, 0.0)
        self.wiring = Wiring(**wiring)
        self.bay.wire(self.wiring, self.sequencer)

    def play(self, *pitches):
        """With a second's polls after each."""
        for pitch in pitches:
            self.bay.router.send(bytes((0x90, pitch, 100)))
            self.poll()

    def poll(self):
        for _ in range(4):
            self.bay.poll(self.sequencer)

    @property
    def heard(self):
        self.bay.inputs.listen()
        return self._heard

    @property
    def notices(self):
        return [report.text for report in self.reports if isinstance(report, Notice)]
