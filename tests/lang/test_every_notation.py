"""What each notation in the registry owes, whatever its syntax."""

import random
import re
from fractions import Fraction

import pytest
from pygments.lexers import get_lexer_for_filename

from mutui import examples
from mutui.lang import compile_file, compile_text
from mutui.lang.reading.registry import NOTATIONS, by_content, by_extension
from support.entries import transcript_of
from support.properties import check_any_text
from support.scores import in_beats, score_of

pytestmark = pytest.mark.parametrize("lang", NOTATIONS)

AWKWARD = [*"\n\t\0\x1a\x1b\x0e ()[]{}<>|:;,.'\"/\\#$%&@*+-=!^_~0♭♯“٣²é😀ıſ", "0" * 30, "/0", "-1"]


def examples_of(lang):
    files = sorted(examples.FOLDER.iterdir())
    found = [f for f in files if by_extension(f) is NOTATIONS[lang] and f.suffix != ".aux"]
    assert found
    return found


def texts_of(lang):
    """Long repeats are shortened, since each text is compiled hundreds of times."""
    texts = (compile_file(path).sources[str(path)].text for path in examples_of(lang))
    return [re.sub(r"REPEAT [0-9]+", "REPEAT 2", text) for text in texts]


def mutated(text, chance):
    for _ in range(chance.randint(1, 4)):
        start, other = chance.randrange(len(text) + 1), chance.randrange(len(text) + 1)
        patch = chance.choice(["", chance.choice(AWKWARD), text[other : other + 12]])
        text = text[:start] + patch + text[start + chance.choice([0, 0, 1, 6]) :]
    return text


def test_examples_compile_without_a_word(lang):
    for path in examples_of(lang):
        result = compile_file(path)
        assert result.diagnostics == ()
        assert len(result.score.notes) > 16


def test_template_plays(lang):
    result = compile_text(NOTATIONS[lang].reader.template, lang)
    assert result.diagnostics == ()
    assert result.score.notes


def test_content_tells_the_notation(lang):
    for text in (*texts_of(lang), NOTATIONS[lang].reader.template):
        assert by_content(text) is NOTATIONS[lang]


def test_pygments_finds_the_lexer_by_file_name(lang):
    notation = NOTATIONS[lang]
    lexer = get_lexer_for_filename("song" + notation.extensions[0])
    assert type(lexer) is type(notation.reader.lexer())


def test_repl_entries_follow_one_another(lang):
    reader = NOTATIONS[lang].reader
    scores = [score_of(transcript_of(lang, *[reader.sample_entry] * n), lang) for n in (1, 2)]
    once, twice = map(in_beats, scores)
    later = Fraction(scores[0].length, scores[0].resolution)
    assert once
    assert twice == once + [(start + later, length, pitch) for start, length, pitch in once]


def test_any_truncation_of_an_example_is_survived(lang):
    for text in texts_of(lang):
        for end in range(0, len(text), 1 + len(text) // 150):
            check_any_text(text[:end], lang)


def test_any_mutation_of_an_example_is_survived(lang):
    chance = random.Random(lang)
    texts = texts_of(lang)
    for _ in range(200):
        check_any_text(mutated(chance.choice(texts), chance), lang)


def test_any_noise_is_survived(lang):
    chance = random.Random(lang)
    words = [*AWKWARD, *NOTATIONS[lang].reader.keywords, *" ".join(texts_of(lang)).split()[:300]]
    for _ in range(300):
        joint = chance.choice(["", " "])
        check_any_text(joint.join(chance.choices(words, k=chance.randint(1, 25))), lang)
