"""The General MIDI program for a part that gives only an instrument's sound id or its name."""

import re
from unicodedata import normalize

from mutui.lang.score.general_midi import PROGRAMS


def _table(text: str) -> dict[str, int]:
    entries = re.findall(r"([0-9]+) ([^0-9]+)", text)
    return {name.strip(): int(number) for number, names in entries for name in names.split(",")}


# The ids of MusicXML's sounds. One that is not here has the program of its family.
_SOUNDS = _table("""
    1 keyboard  2 keyboard.piano.upright  4 keyboard.piano.honky-tonk  5 keyboard.piano.electric
    7 keyboard.harpsichord, keyboard.virginal  8 keyboard.clavichord  9 keyboard.celesta
    10 pitched-percussion.glockenspiel  11 pitched-percussion.music-box
    12 pitched-percussion, pitched-percussion.vibraphone  13 pitched-percussion.marimba
    14 pitched-percussion.xylophone  15 pitched-percussion.tubular-bells,
    pitched-percussion.chimes, pitched-percussion.handbells
    16 pluck.dulcimer, pitched-percussion.hammer-dulcimer, pitched-percussion.cimbalom
    17 keyboard.organ.drawbar  18 keyboard.organ.percussive  19 keyboard.organ.rotary
    20 keyboard.organ  21 keyboard.organ.reed, keyboard.harmonium
    22 keyboard.accordion, keyboard.concertina  23 wind.reed.harmonica, wind.reed.melodica
    24 keyboard.bandoneon  25 pluck  26 pluck.guitar.steel-string, pluck.guitar.acoustic,
    pluck.mandolin, pluck.bouzouki  28 pluck.guitar.electric  33 pluck.bass.acoustic
    34 pluck.bass  36 pluck.bass.fretless  39 pluck.bass.synth  41 strings
    42 strings.viola, strings.viol  43 strings.cello, strings.viol.bass
    44 strings.contrabass, strings.viol.violone  47 pluck.harp, pluck.lyre  48 drum.timpani
    49 strings.group  51 strings.group.synth  53 voice  54 voice.oo  55 voice.synth
    57 brass  58 brass.trombone, brass.sackbutt  59 brass.tuba, brass.euphonium,
    brass.sousaphone, brass.helicon  61 brass.french-horn, brass.natural-horn, brass.alto-horn,
    brass.baritone-horn, brass.mellophone, brass.wagner-tuba  62 brass.group  63 brass.group.synth
    65 wind.reed.saxophone.soprano, wind.reed.saxophone.sopranino  66 wind.reed.saxophone
    67 wind.reed.saxophone.tenor  68 wind.reed.saxophone.baritone, wind.reed.saxophone.bass
    69 wind.reed  70 wind.reed.english-horn  71 wind.reed.bassoon, wind.reed.contrabassoon
    72 wind.reed.clarinet, wind.reed.basset-horn  73 wind.flutes.flute.piccolo, wind.flutes.fife
    74 wind  75 wind.flutes.recorder  76 wind.flutes.panpipes  77 wind.flutes.blown-bottle
    78 wind.flutes.shakuhachi  79 wind.flutes.whistle  80 wind.flutes.ocarina
    81 synth  82 synth.tone.sawtooth  83 wind.flutes.calliope  89 synth.pad  90 synth.pad.warm
    91 synth.pad.polysynth  92 synth.pad.choir  93 synth.pad.bowed  94 synth.pad.metallic
    95 synth.pad.halo  96 synth.pad.sweep  105 pluck.sitar  106 pluck.banjo  107 pluck.shamisen
    108 pluck.koto  109 pitched-percussion.kalimba  110 wind.pipes  111 strings.fiddle
    112 wind.reed.shenai  115 metal.steel-drums
""")
# In English, Italian, German and French, without accents. A plural in -s needs no entry.
_NAMES = {name.lower(): program for program, name in PROGRAMS.items()} | _table("""
    1 piano, pianoforte, klavier, clavier, flugel, pno  5 electric piano
    7 cembalo, clavecin, spinet, spinett  8 clavichord, klavichord, clavicordo  9 celeste
    10 campanelli  12 vibrafono, vibraphon  13 marimbaphon  14 xilofono, silofono, xylophon
    15 campane, glocken, cloche  20 organ, organo, orgel, orgue  21 harmonium, armonio
    22 fisarmonica, akkordeon, accordeon  23 armonica, mundharmonika
    25 guitar, chitarra, chitarre, gitarre, gitarren, guitare, lute, liuto, laute, luth,
    theorbo, theorbe, tiorba, ukulele
    26 acoustic guitar, mandolin, mandolino, mandoline, mandola
    28 electric guitar, chitarra elettrica, e gitarre, guitare electrique
    34 bass guitar, electric bass, basso elettrico, bassgitarre, guitare basse, e bass
    41 violino, violini, violine, violinen, geige, geigen, violon, violino piccolo, vl, vln
    42 viole, violen, bratsche, bratschen, vla
    43 violoncello, violoncelli, celli, violoncell, violoncelle, vc, vcl, vlc, gambe,
    viola da gamba, viole de gambe
    44 double bass, double basses, string bass, contrabasses, contrabasso, contrabassi,
    contrabbasso, contrabbassi, violone, kontrabass, kontrabasse, contrebasse, cb, kb
    47 harp, arpa, arpe, harfe, harfen, harpe  48 timpano, pauke, pauken, timbale
    49 strings, archi, streicher, cordes  53 choir, coro, chor, choeur
    57 cornet, tromba, trombe, trompete, trompeten, trompette, tpt, clarino, clarini,
    cornetto, cornetta, kornett, flugelhorn, flicorno, bugle
    58 tromboni, posaune, posaunen, tbn, trb  59 euphonium, basstuba, tenorhorn
    61 horn, corno, corni, horner, waldhorn, cor, hn
    65 soprano saxophone, sassofono soprano, sopransaxophon, saxophone soprano
    66 saxophone, sassofono, saxofono, saxophon, sax
    67 tenor saxophone, sassofono tenore, tenorsaxophon, saxophone tenor
    68 baritone saxophone, sassofono baritono, baritonsaxophon, saxophone baryton
    69 oboi, oboen, hoboe, hoboen, hautbois, ob
    70 corno inglese, englischhorn, englisch horn, cor anglais
    71 contrabassoon, fagotto, fagotti, fagott, fagotte, basson, bsn, fg
    72 clarinetto, clarinetti, klarinette, klarinetten, clarinette, cl, basset horn,
    corno di bassetto  73 ottavino, flauto piccolo, kleine flote, pikkoloflote, piccoloflote,
    petite flute
    74 flauto, flauti, flote, floten, floete, traverso, fl
    75 flauto dolce, blockflote, blockfloten, flute a bec  76 panflote, flute de pan
    110 cornamusa, dudelsack, cornemuse
""")


def program_of_sound(sound: str) -> int | None:
    steps = sound.split(".")[:5]
    families = (".".join(steps[:count]) for count in range(len(steps), 0, -1))
    return next((_SOUNDS[family] for family in families if family in _SOUNDS), None)


def program_named(name: str) -> int | None:
    """The longest name counts, so "Corno inglese" is no horn. "Altflöte" ends in a name."""
    plain = normalize("NFKD", name.casefold().replace("œ", "oe")).encode("ascii", "ignore").decode()
    spaced = f" {' '.join(re.findall('[a-z]+', plain))} "
    starts = {one: " " * (len(one) < 5) + one for one in _NAMES}
    known = [one for one, text in starts.items() if f"{text} " in spaced or f"{text}s " in spaced]
    return _NAMES[max(known, key=len)] if known else None
