"""The model-written Hindi and Spanish stories that the heads learn from, in fresh variations.

A line of `examples/<language>-*.tsv` holds a label and a text. In it, `{slot}` stands for one of
the choices in `phrases.tsv` or `names.tsv`, `{this/that}` for either, and `[name|role]` marks a
place. A name of a place is marked by itself, and `{slot|role}` gives those within another role.
"""

import random
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import cast

import regex

from wayscore_models.corpus import Example
from wayscore_models.labelling.labels import LABELS
from wayscore_models.spans import Role, Span

_FOLDER = Path(__file__).with_name("examples")
_SLOT = re.compile(r"\{([^{}|]*)(?:\|(\w+))?}")
_MARKED = re.compile(r"\[([^][|]+)\|(\w+)]")
_INNER_MARK = re.compile(r"\[([^][|]*)\[([^][|]+)\|\w+]")  # as in [colonia [Roma|at]|at]
_LETTER = regex.compile(r"\X")  # with its vowel sign
_ROLE_OF = {
    **dict.fromkeys(("area", "spot", "street", "name", "latin"), "at"),
    **dict.fromkeys(("town", "hospital", "court"), "other"),
    "city": "in",
}
_MADE_UP = 0.3  # share of the areas, so that the tagger learns from the words around a name


def variations(language: str, seed: int) -> Iterator[Example]:
    """Yield each example once, with a dateline and further sentences, some typical of its label."""
    for path in sorted(_FOLDER.glob(f"{language}-*.tsv")):
        for label, text in _rows(path):
            chance = random.Random(f"{seed} {text}")  # A new example changes no other.
            neutral = " {tail}" if label in (*LABELS["news"], "accident") else " {remark}"
            more = chance.choices((neutral, f" {{after_{label}}}"), (2, 1), k=chance.randint(0, 3))
            marked = _expand("{opening}" + text + "".join(more), language, chance, {})
            yield _example(label, _as_printed(marked, language, chance))


def _expand(text: str, language: str, chance: random.Random, kept: dict[str, str]) -> str:
    def fill(match: re.Match[str]) -> str:
        slot, kind, role = match[1], match[1].rstrip("2"), match[2]
        if "/" in slot:
            return chance.choice(slot.split("/"))
        choices = _choices()[language, kind]
        if kind not in _ROLE_OF:
            phrase = _expand(chance.choice(choices), language, chance, {} if role else kept)
            return _MARKED.sub(rf"[\1|{role}]", phrase) if role else phrase
        name, other = chance.choices(choices, k=2)
        if kind == "area" and chance.random() < _MADE_UP:
            name = "".join(_LETTER.findall(other)[:2] + _LETTER.findall(name)[2:])
        if not role and _ROLE_OF[kind] != "other":  # A story keeps to its scene and its city.
            name = kept.setdefault(slot, name)
        return f"[{name}|{role or _ROLE_OF[kind]}]"

    return _INNER_MARK.sub(r"[\1\2", _SLOT.sub(fill, text))


def _as_printed(marked: str, language: str, chance: random.Random) -> str:
    """Many Hindi sites end a sentence with a full stop. Spanish ones begin with a capital."""
    marked = re.sub(r" +", " ", marked.replace("\\n", "\n")).replace(" .", ".")
    if language == "hi":
        return marked.replace("।", chance.choice("।।।.."))
    return re.sub(r"(^|[.\n-] ?)([a-z])", lambda match: match[0].upper(), marked)


def _example(label: str, marked: str) -> Example:
    text, spans, done = "", [], 0
    for match in _MARKED.finditer(marked):
        text += marked[done : match.start()]
        spans.append(Span(match[1], len(text), len(text) + len(match[1]), cast(Role, match[2])))
        text, done = text + match[1], match.end()
    return Example("news", label, text + marked[done:], tuple(spans))


@cache
def _choices() -> Mapping[tuple[str, str], Sequence[str]]:
    return {
        (language, slot): choices.split(separator)
        for name, separator in (("names.tsv", ", "), ("phrases.tsv", ";"))
        for language, slot, choices in _rows(_FOLDER / name)
    }


def _rows(path: Path) -> list[list[str]]:
    lines = path.read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if line and not line.startswith("#")]
