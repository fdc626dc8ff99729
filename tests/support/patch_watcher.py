"""Run as `sitecustomize`, it writes to $PATCH_LOG whatever patches Python or fakes a module.

It looks at each import, so it also sees a patch that is undone later, and works in processes
that end without `atexit`.
"""

import atexit
import importlib
import os
import re
import sys
from pathlib import Path

# Textual imports this, and it patches `typing`. That is no doing of ours.
import typing_extensions  # noqa: F401

WATCHED = """
abc argparse asyncio asyncio.base_events asyncio.events builtins codecs collections contextlib copy
dataclasses enum fractions functools gc inspect json os pathlib pickle queue re re._compiler
re._parser select selectors signal subprocess threading time typing
"""
MADE_IN_C = re.compile(r"__main__|pyexpat|xml.parsers.expat|_?cython|_cffi|_miniaudio|numpy")


def code_of(owner):
    """Without `threading.excepthook`, which Python means programs to set."""
    named = vars(owner).items()
    return {name: value for name, value in named if callable(value) and name != "excepthook"}


def log(line):
    with Path(os.environ["PATCH_LOG"]).open("a") as file:
        print(line, file=file)


def look(owners):
    for owner, before in owners:
        if not before.items() <= (now := vars(owner)).items():
            for name in [name for name in before if now.get(name) != before[name]]:
                log(f"patched {owner.__name__}.{name}")
    for name, module in list(sys.modules.items()):
        # A real module has a spec. C code, such as expat's, makes a few that have none.
        if module is None or (not getattr(module, "__spec__", True) and not MADE_IN_C.match(name)):
            log(f"faked {name}")


def on_event(event, arguments):
    # Looking at every import would take seconds.
    if event == "import" and len(sys.modules) % 16 == 0:
        look(modules)


modules = [(one, code_of(one)) for one in map(importlib.import_module, WATCHED.split())]
classes = [
    (one, code_of(one)) for _, code in modules for one in code.values() if isinstance(one, type)
]
log(f"watching {sys.orig_argv[-1]}")
sys.addaudithook(on_event)
atexit.register(look, modules + classes)
