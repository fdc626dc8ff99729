"""Small MusicXML documents."""

from pathlib import Path

from mutui.lang.musicxml.reader import read_musicxml

OPEN = '<barline location="left"><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'
TIE = '<tie type="start"/>'


def note(name, duration=4, extra="", before=""):
    """`name` is like C4, F#3 or Bb5, or r for a rest. A quarter note lasts 4."""
    alter = name[1:].count("#") - name[1:].count("b")
    pitch = (
        f"<pitch><step>{name[0]}</step><alter>{alter}</alter><octave>{name[-1]}</octave></pitch>"
    )
    length = f"<duration>{duration}</duration>" if duration else ""
    return f"<note>{before}{'<rest/>' if name == 'r' else pitch}{length}{extra}</note>"


def marked(*signs):
    return f"<notations>{''.join(signs)}</notations>"


def direction(sign, sound=""):
    return f"<direction><direction-type>{sign}</direction-type>{sound}</direction>"


def backup(duration):
    return f"<backup><duration>{duration}</duration></backup>"


def ending(number, content):
    sign = f'<barline location="{{}}"><ending number="{number}" type="{{}}"/></barline>'
    return sign.format("left", "start") + content + sign.format("right", "stop")


def document(*bars, listing="", others=()):
    """One part, and `others`, each of which is a list of bars."""
    entries = music = ""
    for count, part in enumerate([bars, *others]):
        entries += f'<score-part id="P{count}"><part-name>Voice</part-name>{listing}</score-part>'
        first = "<attributes><divisions>4</divisions></attributes>"
        measures = (
            f'<measure number="{number}">{first * (number == 1)}{bar}</measure>\n'
            for number, bar in enumerate(part, 1)
        )
        music += f'<part id="P{count}">{"".join(measures)}</part>'
    return f"<score-partwise><part-list>{entries}</part-list>\n{music}</score-partwise>"


def read(text):
    return read_musicxml(text.encode() if isinstance(text, str) else text, Path("a.musicxml"))


def played(*bars, **options):
    """(start, length, pitch), in quarter notes."""
    score = read(document(*bars, **options)).score
    beat = score.resolution
    return sorted((one.start / beat, one.length / beat, one.pitch) for one in score.notes)


def lyric(text, verse=1, kind="single"):
    return f'<lyric number="{verse}"><syllabic>{kind}</syllabic><text>{text}</text></lyric>'


def words(text):
    return direction(f"<words>{text}</words>")


TRIPLET = (
    "<type>eighth</type><time-modification>"
    "<actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>"
)
EVERYTHING = document(
    "<attributes><divisions>12</divisions><key><fifths>1</fifths><mode>minor</mode></key>"
    "<time><beats>2</beats><beat-type>4</beat-type></time>"
    "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>"
    + direction("<dynamics><p/></dynamics>", '<sound tempo="90"/>')
    + note("B4", 12, lyric("Sing", 1, "begin") + lyric("&lt;la&gt;", 2)),
    OPEN
    + direction("<segno/>")
    + direction("<rehearsal>Chorus</rehearsal>")
    + "<harmony><root><root-step>F</root-step></root><kind>minor-seventh</kind>"
    "<bass><bass-step>E</bass-step><bass-alter>-1</bass-alter></bass></harmony>"
    + direction('<wedge type="crescendo"/>')
    + note("A4", 0, "<type>eighth</type>", before="<grace/>")
    + note("G4", 4, TRIPLET + marked('<slur type="start"/>') + lyric("ing", 1, "end"))
    + note("F4", 4, TRIPLET)
    + note("F4", 4, TRIPLET + marked('<slur type="stop"/>'))
    + direction('<wedge type="stop"/>')
    + note("E4", 12, TIE)
    + backup(24)
    + note("C4", 24, "<voice>2</voice>" + marked("<ornaments><trill-mark/></ornaments>")),
    note("E4", 24) + note("G#4", 24, before="<chord/>") + words("To Coda"),
    ending(1, note("D4", 24, marked("<articulations><staccato/></articulations>"))) + CLOSE,
    ending(2, note("r", 24)) + words("D.S. al Coda"),
    direction("<coda/>")
    + "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>"
    + note("E3", 24, marked("<fermata/>")),
)
