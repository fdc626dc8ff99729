"""Follows docs/tutorial.md in the real IDE, for its test and for its pictures.

The page is the script:
- A key in **bold** is pressed, twice or three times if the next words say so.
- Text in `backquotes` after the word "type" is typed. So is each line of a fenced block.
- Words in *italics* must then be on the screen. In "**d** to *Discard*" and "**Enter** to choose
  *NAMIDI*", they must be there before the key.
"""

import re
from contextlib import asynccontextmanager
from pathlib import Path
from typing import NamedTuple

from textual import events

from mutui import reference
from mutui.lang.reading.registry import DEFAULT
from mutui.midi.output import BUILTIN
from mutui.session.files.document import Document
from mutui.tui.terminal.textual_private.keys import key_of
from support.ide import running

_STEP = re.compile(
    r"^## (?:\d+\. )?(?P<heading>[^\n]+)"
    r"|^```\w*\n(?P<lines>.*?)^```"
    r"|^!\[[^\]]*\]\((?P<picture>[^)]+)\)"
    r"|\*\*(?P<key>[^*]+)\*\*(?:\s+(?P<times>twice|three times))?"
    r"(?:\s+to\s+(?:choose\s+)?\*(?P<offer>[^*]+)\*)?"
    r"|\*(?P<shown>[^*]+)\*"
    r"|[Tt]ype\s+`(?P<typed>[^`]+)`",
    re.MULTILINE | re.DOTALL,
)
_TIMES = {None: 1, "twice": 2, "three times": 3}


class Pause(NamedTuple):
    """A place at which to look at the IDE: the end of a section, or a picture."""

    heading: str
    picture: Path | None = None


@asynccontextmanager
async def first_screen(size=(80, 24)):
    """What `mutui` alone opens."""
    async with running(Document.example(DEFAULT), size, port=BUILTIN) as ide:
        yield ide


async def follow(ide):
    heading = None
    for step in _STEP.finditer(reference.tutorial()):
        if step["heading"]:
            if heading:
                yield Pause(heading)
            heading = step["heading"]
        elif step["picture"]:
            yield Pause(heading, Path(step["picture"]))
        elif step["shown"]:
            await ide.sees(" ".join(step["shown"].split()))
        elif step["key"]:
            await ide.sees(step["offer"] or "")
            await _send(ide, map(_key, [step["key"]] * _TIMES[step["times"]]))
        else:
            await _send(ide, map(_key, step["lines"] or step["typed"]))


def _key(name):
    if name == "\n":
        return events.Key("enter", "\r")
    return events.Key(key_of(name), name) if len(name) == 1 else events.Key(name.lower(), None)


async def _send(ide, keys):
    """All at once, which is far quicker than the pilot. Then wait for what they do."""
    order, workspace = ide.app._key_order, ide.app.workspace
    for key in keys:
        ide.app.post_message(key)
    await order._settle()
    await ide.until(lambda: not order._waiting, timeout=60)
    await order._settle()
    await ide.until(lambda: workspace.edit_queue.is_idle and workspace.versions.is_current)
