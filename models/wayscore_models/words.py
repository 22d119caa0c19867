"""Cut a text into words, each in the form in which the networks know it best."""

import html
from enum import IntEnum
from typing import NamedTuple

import regex
from anyascii import anyascii

_WORD = regex.compile(
    r"(?P<link>(https?://|www\.|pic\.twitter\.com/)\S*)|(?P<entity>&#?\w{2,8};)|(?P<line>\n\s*)"
    r"|[\p{L}\p{N}][\p{L}\p{M}\p{N}\u200c\u200d]{0,40}|[^\s\p{C}\p{M}]"
)
_SHOUTING = 0.6  # share of capitals


class Shape(IntEnum):
    """What is lost of a word when it is romanised, or read by a network that ignores case."""

    PLAIN = 0
    CAPITALISED = 1
    CAPITALS = 2
    OTHER_SCRIPT = 3


class Word(NamedTuple):
    form: str  # in ASCII
    shape: Shape
    start: int
    end: int


def split_words(text: str) -> list[Word]:
    """Other scripts are romanised, and a line in capitals is read in lower case."""
    words = []
    is_shouting = _is_shouting(text, 0)
    for match in _WORD.finditer(text):
        if match["line"]:
            form, is_shouting = "|", _is_shouting(text, match.end())
        elif match["link"]:
            form = "link"
        else:
            form = _romanise(html.unescape(match[0]))
        form = form.lower() if is_shouting else form
        words.append(Word(form, _shape_of(form, match[0]), match.start(), match.end()))
    return words


def _shape_of(form: str, written: str) -> Shape:
    if written[0].isalpha() and written[0].lower() == written[0].upper():
        return Shape.OTHER_SCRIPT
    if form[0].isupper():
        return Shape.CAPITALS if form.isupper() else Shape.CAPITALISED
    return Shape.PLAIN


def _romanise(word: str) -> str:
    if word.isascii():
        return word.strip() or "*"
    plain = anyascii(word).strip()
    # An emoji would be spelt out as ":warning:".
    return plain if plain and (word[0].isalnum() or len(plain) == 1) else "*"


def _is_shouting(text: str, start: int) -> bool:
    line = text[start : start + 400].partition("\n")[0]
    return sum(map(str.isupper, line)) > _SHOUTING * sum(map(str.isalpha, line))
