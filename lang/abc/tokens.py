"""The tokens of a line of music."""

import re
from functools import cache

ACCIDENTAL = r"\^\^|__|[_^=]"
PASSES = r"[0-9]++(?:(?:-|,[ ]?)[0-9]++)*+"
BAR_LINE = r"\.?(?:[:|\]]|\[(?=[|\]]))++"
# `\"` is an umlaut in a short text, unless the text would then never end.
QUOTED = r'"(?:[^"\\]|\\.){0,200}+"|"[^"]*+"?'
DECORATION = r"!(?:[^!|\[\]:\s]++|(?i:d\.?[cs]\.? al|da|dal|to) (?i:fine|coda|capo|segno))!"
# As in print, `|1.` and `["1."`. The second is no chord with a fingering if no `]` comes next.
_FULL_STOP = r"(?:\.(?=\s))?"
_QUOTED_PASSES = rf'"{PASSES}[^"]{{0,40}}+"(?![^\[\]|]{{0,80}}+\])'


@cache
def token_pattern(in_transposing_macro: bool = False) -> re.Pattern[str]:
    """Matches wherever a line has not ended. The last group to close names the token."""
    letters = "A-Ga-z" if in_transposing_macro else "A-Ga-g"
    return re.compile(
        rf"""[\s`]*+(?:
            (?P<note>({ACCIDENTAL})?([{letters}])([,']*+)([0-9/]*+))
          | (?P<bar_line>(?P<shape>{BAR_LINE})(?:(?P<passes>{PASSES}){_FULL_STOP})?)
          | (?P<quoted>{QUOTED})
          | (?P<tie>\.?-)
          | (?P<rest>[zx][0-9/]*+)
          | (?P<tuplet>\([0-9]++(?::(?!\|)[0-9]*+){{0,2}})
          | (?P<slur>\.?(?:\((?![0-9]))++|\.?\))
          | (?P<broken_rhythm>>++|<++)
          | (?P<ending>\[(?:[ ]*+{PASSES}{_FULL_STOP}|{_QUOTED_PASSES}))
          | (?P<inline_field>\[[A-Za-z]:[^\]]*+\]?)
          | (?P<chord>\[)
          | (?P<graces>\{{/?)
          | (?P<decoration>{DECORATION})
          | (?P<plus_signs>\+[^+|\[\]:"]++\+)
          | (?P<symbol>[H-Wh-w~.])
          | (?P<bar_rest>[XZ][0-9]*+)
          | (?P<spacer>y[0-9./]*+)
          | (?P<overlay>&++)
          | (?P<nothing>%.*|[\\!$\#*;?@]++|\Z)
          | (?P<stray>{PASSES}|{ACCIDENTAL}|[,'/]++|[^\x00-\x7f]++|.)
        )""",
        re.VERBOSE,
    )
