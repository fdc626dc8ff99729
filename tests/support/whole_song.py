"""The keys and clicks that make a 16-bar song from an empty file, at 120x40.

A word is a key, unless it has an `@`. `C3@2:1.5` is a double-click on that row of the roll, in bar
2 at that beat; on the ruler it is a click. `C3@1:1>G3@2:1` is a drag.
"""

import re

_ON = "right_curly_bracket "
_UP_A_FOURTH = "d k k k k k"
JOB = {
    "a beat": "f6 A enter enter Closed_Hat@1:1 L d d d Kick@1:1 Snare@1:2 Open_Hat@1:3>Kick@1:1 d",
    "four bars of it": "b D D D minus home",
    "bass": f"A b a s s enter enter C1@1:1 d d d E1@2:1>C1@1:1 ctrl+c {_UP_A_FOURTH} d k k "
    "ruler@4:1 ctrl+v",
    "chords": "A p i a n o enter enter C3@1:1 C3@1:1.5>C3@1:4.5 E3@1:1 G3@1:1 A3@2:1>C3@1:1 "
    f"ctrl+c {_UP_A_FOURTH} d k k ctrl+v",
    "a tune": "A f l u t e enter enter E4@1:1 G4@1:2 E4@1:3 C4@1:4 F4@2:1 G4@2:2 F4@2:3 C4@2:4 "
    "D4@3:1 G4@3:2 B3@3:3 D4@3:4 E4@4:1 D4@4:2 C4@4:3 D4@4:4",
    "eight bars": "ruler@1:1 escape " + 3 * _ON + "D",
    "a fill": "c end Low_Tom@8:3 d Floor_Tom@8:4 d",
    "sixteen bars": "b " + 7 * "left_curly_bracket " + "D",
    "another last bar": "c c c c ruler@16:1 b ctrl+x C4@16:1 C4@16:1.5>C4@16:4.5",
    "keep it": "escape c c f ctrl+s",
}
WORDS = " ".join(JOB.values()).split()


def gestures(word):
    """A double-click counts as two."""
    return 2 if "@" in word and ">" not in word and not word.startswith("ruler") else 1


def places(word, screen):
    """The cells that a word names. They are found from the screen's text, as a user finds them."""
    lines = screen.split("\n")
    left = lines[0].index("Roll") - 1
    numbers = [found for found in re.finditer(r"[0-9]+", lines[1]) if found.start() > left + 4]
    (one, x), (other, later) = ((int(found[0]), found.start()) for found in numbers[-2:])
    columns = (later - x) / (other - one)
    for name, bar, beat in re.findall(r"([\w#]+)@([0-9]+):([0-9.]+)", word):
        label = re.compile(rf" *{name.replace('_', ' ')} (?![0-9])")
        rows = (y for y, line in enumerate(lines) if label.match(line, left))
        row = 1 if name == "ruler" else next(rows)
        yield round(x + columns * (int(bar) - one + (float(beat) - 1) / 4)), row
