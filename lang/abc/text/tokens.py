"""The tokens of a line of music."""

import re
from functools import cache

from mutui.lang.reading.cursor import Cursor
from mutui.lang.score.source import Span

Token = re.Match[str]

ACCIDENTAL = r"\^\^|__|[_^](?:[0-9]*+/[0-9]*+)?|="
PASSES = r"[0-9]++(?:(?:-|,[ ]?)[0-9]++|(?!))*+"
BAR_LINE = r"\.?(?:[:|\]]|\[(?=[|\]])|(?!))++"
# `\"` is an umlaut in a short text, unless the text would then never end.
QUOTED = r'"(?:[^"\\]|\\.|(?!)){0,200}+"|"[^"]*+"?'
# One with spaces has a letter that is no note, or it would be music between two line breaks.
_IN_WORDS = r'(?=[^!|]{0,40}?[i-t]|D\. ?[CS])[^!|\[\]:"\s][^!|\[\]:"]{1,40}+'
DECORATION = rf"!(?:[^!|\[\]:\s]++|{_IN_WORDS})!"
# As in print, `|1.` and `["1."`. The second is no chord with a fingering if no `]` comes next.
_FULL_STOP = r"(?:\.(?=\s))?"
_QUOTED_PASSES = r'"[^"]{1,80}+"(?![^\[\]|]{0,80}+\])'


@cache
def token_pattern(in_transposing_macro: bool = False) -> re.Pattern[str]:
    """Matches wherever a line has not ended. The last group to close names the token."""
    # A mail program leaves codes such as `=20` and `=3D`, which are strays and no notes.
    letters = "A-Ga-z" if in_transposing_macro else "A-Ga-g"
    return re.compile(
        rf"""[\s`]*+(?:
            (?P<note>({ACCIDENTAL})?([{letters}])([,']*+)([0-9/]*+))
          | (?P<bar_line>(?P<shape>{BAR_LINE})(?:(?P<passes>{PASSES}){_FULL_STOP})?)
          | (?P<quoted>{QUOTED})
          | (?P<tie>\.?-)
          | (?P<rest>[zx][0-9/]*+)
          | (?P<tuplet>\([0-9]++(?::(?!\|)[0-9]*+){{0,2}})
          | (?P<overlay>\(&|&\)|&++)
          | (?P<slur>\.?(?:\((?![0-9&])|(?!))++|\.?\))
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
          | (?P<nothing>%.*|[\\$\#*;?@]++|!|\Z)
          | (?P<stray>{PASSES}|=3D|[_^=]++[0-9]++(?!/)|{ACCIDENTAL}|[,'/]++|[^\x00-\x7f]++|.)
        )""",
        re.VERBOSE,
    )


def span_of(token: Token, cursor: Cursor) -> Span:
    return Span(cursor.source.name, token.start(token.lastgroup or 0), token.end())
