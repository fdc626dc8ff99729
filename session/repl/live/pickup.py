"""Letting a knob take over a value without a jump."""

from collections import deque

_MOST_UNCONFIRMED = 1024
# An encoder crosses even the widest range in about so many clicks.
_MOST_CLICKS = 256


class Pickup:
    """The knob does nothing until it meets the value. It lets go if anything else moves that."""

    def __init__(self, lowest: int = 0, highest: int = 127) -> None:
        self._lowest, self._highest = lowest, highest
        self._position: int | None = None
        # What the value may be while the knob has it: the engine's reports come a little late.
        self._expected: deque[int | None] = deque(maxlen=_MOST_UNCONFIRMED)

    def follow(self, value: int | None) -> None:
        """Call it whenever the value may have changed. None is a value that is not known."""
        while self._expected and self._expected[0] != value:
            self._expected.popleft()

    def takes(self, position: int, value: int | None) -> bool:
        """Whether the value is now to be the knob's position."""
        self.follow(value)
        low, high = sorted((position, position if self._position is None else self._position))
        self._position = position
        if not self._expected:
            # One step of a 7-bit knob is near enough.
            near = (self._highest - self._lowest) // 128 + 1
            if value is not None and not low - near <= value <= high + near:
                return False
            self._expected.append(value)
        self._expected.append(position)
        return True

    def stepped(self, steps: int, value: int | None) -> int | None:
        """Where an endless encoder takes the value, if anywhere. An unknown one is the middle."""
        self.follow(value)
        if not self._expected:
            self._expected.append(value)
        last = self._expected[-1]
        lowest, highest = self._lowest, self._highest
        start = (lowest + highest + 1) // 2 if last is None else last
        click = (highest - lowest) // _MOST_CLICKS + 1
        position = max(lowest, min(highest, start + steps * click))
        if position == last:
            return None
        self._expected.append(position)
        return position
