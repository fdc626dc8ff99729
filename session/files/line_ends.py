"""Giving edited text the line ends of the file that it came from."""

import re
from collections import Counter, defaultdict, deque

_LINE_END = re.compile(r"(\r\n|\r|\n)")


def with_line_ends_of(original: str, text: str) -> str:
    """Each line of `text` ends as it did in `original`, and a new one as most lines did."""
    if "\r" not in original:
        return text
    pieces = _LINE_END.split(original)
    old_lines, old_ends = pieces[:-1:2], pieces[1::2]
    counts = Counter(old_ends)
    usual = counts.most_common(1)[0][0]
    if len(counts) == 1:
        return text.replace("\n", usual)
    *lines, last = text.split("\n")
    result = []
    previous_end = ""
    for line, place in zip(lines, _origins(old_lines, lines), strict=True):
        end = usual if place is None else old_ends[place]
        if (previous_end, line, end) == ("\r", "", "\n"):
            end = "\r"  # The two ends would be read back as one.
        result.append(line + end)
        previous_end = end
    return "".join(result) + last


def _origins(old: list[str], new: list[str]) -> list[int | None]:
    """For each new line, the place of the old line that it is, or that it was edited from."""
    shorter = min(len(old), len(new))
    head = next((n for n in range(shorter) if old[n] != new[n]), shorter)
    tail = next((n for n in range(shorter - head) if old[~n] != new[~n]), shorter - head)
    old_middle, new_middle = range(head, len(old) - tail), new[head : len(new) - tail]

    places: defaultdict[str, deque[int]] = defaultdict(deque)
    for place in old_middle:
        places[old[place]].append(place)
    kept = set(new_middle)
    middle: list[int | None] = []
    expected = head
    for line in new_middle:
        same = places[line]
        while len(same) > 1 and same[0] < expected:
            same.popleft()
        edited = expected in old_middle and old[expected] not in kept
        origin = same[0] if same else expected if edited else None
        middle.append(origin)
        expected = expected if origin is None else origin + 1
    return [*range(head), *middle, *range(len(old) - tail, len(old))]
