"""Spans as a tag for each word, and back.

Tag 0 is outside every place. Then come one tag per role for a name's first word, and one per role
for its further words.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from wayscore_models.spans import ROLES, Span
from wayscore_models.words import Word

TAG_COUNT = 1 + 2 * len(ROLES)


def tags_of(words: Sequence[Word], spans: Sequence[Span]) -> list[int]:
    tags = [0] * len(words)
    for span in spans:
        inside = [n for n, w in enumerate(words) if w.start < span.end and span.start < w.end]
        for number in inside:
            tags[number] = 1 + ROLES.index(span.role) + len(ROLES) * (number != inside[0])
    return tags


def spans_of(text: str, words: Sequence[Word], chances: np.ndarray) -> list[Span]:
    """Settle where names start and end first, so that doubt about a role never splits one."""
    by_role = chances[:, 1:].reshape(len(words), 2, len(ROLES))
    spans = []
    for run in _runs(by_role.sum(axis=2)):
        named = [number for number in run if words[number].form[0].isalnum()]
        if named:
            roles = by_role[named].sum(axis=1).mean(axis=0)
            start, end = words[named[0]].start, words[named[-1]].end
            role, confidence = ROLES[int(roles.argmax())], round(float(roles.max()), 2)
            spans.append(Span(text[start:end], start, end, role, confidence))
    return spans


def _runs(chances: np.ndarray) -> Iterator[list[int]]:
    run: list[int] = []
    for number, (first, further) in enumerate(chances.tolist()):
        is_name = first + further > 0.5
        if run and (not is_name or first > further):
            yield run
            run = []
        if is_name:
            run.append(number)
    if run:
        yield run
