"""Scores with a little of everything, for seeded property tests."""

from fractions import Fraction

from mutui.lang.reading.builder import ScoreBuilder
from mutui.lang.score.model import CHANNELS
from mutui.lang.score.source import NOWHERE

TEXTS = ["", "Verse", "it's", '"so"', "東京", "Łódź // x", "a\nb", "' \" ", "\x1b[1m"]
CONTROLLERS = [0, 1, 6, 7, 10, 11, 32, 38, 64, 74, 91, 93, 99, 100, 101, 121]


def random_score(chance, with_words_and_sysex=False):
    builder = ScoreBuilder(error=None)
    beat = builder.resolution = chance.choice([1, 7, 96, 480, 30_240])
    grid = chance.choice([1, max(1, beat // 4), beat])
    builder.title, builder.copyright, builder.author = chance.choices(TEXTS, k=3)

    def some_tick():
        return grid * chance.randrange(24 * beat // grid)

    for channel in chance.sample(CHANNELS, chance.choice([0, 1, 2, 3, 16])):
        add_repeated_bars(builder, chance, channel, grid)
        for _ in range(chance.randrange(5)):
            add_setting(builder, chance, channel, chance.choice([0, some_tick()]))
    for _ in range(chance.randrange(3)):
        builder.tempo(some_tick(), Fraction(60_000_000, chance.randint(1, 0xFFFFFF)), NOWHERE)
        builder.key(some_tick(), chance.randint(-7, 7), chance.random() < 0.5, NOWHERE)
        builder.marker(some_tick(), chance.choice(TEXTS), NOWHERE)
    for _ in range(chance.randrange(9) if with_words_and_sysex else 0):
        builder.lyric(some_tick(), chance.choice(TEXTS), NOWHERE)
        builder.sysex(some_tick(), bytes((0xF0, chance.randrange(128), 0xF7)), NOWHERE)
    if chance.random() < 0.4:
        builder.metre(some_tick(), chance.randint(1, 13), chance.choice([2, 4, 8, 128]), NOWHERE)
    builder.key(0, chance.randint(-7, 7), False, NOWHERE)
    builder.reach(2 * some_tick(), NOWHERE)
    return builder.finish()


def add_repeated_bars(builder, chance, channel, grid):
    bar = 4 * builder.resolution

    def some_note():
        start, length = (grid * chance.randrange(bar // grid) for _ in range(2))
        return start, length + grid, chance.randrange(128), chance.choice([1, 100, 127])

    bars = [[some_note() for _ in range(chance.randrange(5))] for _ in range(3)]
    for number in range(chance.randrange(8)):
        for start, *rest in chance.choice(bars):
            builder.note(number * bar + start, *rest, channel, NOWHERE)


def add_setting(builder, chance, channel, tick):
    value = chance.choice([0, 1, 2, chance.randrange(128)])
    send, *values = chance.choice(
        [
            *[(builder.controller, chance.choice(CONTROLLERS), value)] * 4,
            (builder.program, value + 1),
            (builder.pressure, value),
            (builder.key_pressure, chance.randrange(128), value),
            (builder.bend, chance.randint(-8192, 8191)),
            (builder.bank, chance.randrange(16384)),
            (builder.bend_range, chance.randint(0, 24)),
            (builder.detune, chance.randint(-2400, 2400)),
        ]
    )
    send(tick, channel, *values, NOWHERE)
