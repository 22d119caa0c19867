"""Fit the heads on the Hindi and Spanish examples, and on some of the English ones."""

import logging
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from sklearn.linear_model import LogisticRegression
from torch.nn.utils.rnn import pad_sequence

from wayscore_models.corpus import Example, common_names, templates
from wayscore_models.labelling.labels import LABELS
from wayscore_models.multilingual.corpus import variations
from wayscore_models.multilingual.encoding import Passage, PassageEncoder
from wayscore_models.multilingual.labels import term_weigher
from wayscore_models.multilingual.places import UNKNOWN_WORD, Inputs, PlaceHead
from wayscore_models.spans import Role
from wayscore_models.tagging.tags import tags_of
from wayscore_models.weights import Weights

log = logging.getLogger(__name__)

BASE = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

_ENCODED_ROUNDS = {"hi": 8, "es": 5}  # variations of each example
_TERM_ROUNDS = 10  # These cost no encoding.
_ENGLISH_EXAMPLES = 700
_ENGLISH_CHARACTERS = 320
_ROLES: dict[Role, Role] = {"on": "at", "from": "other", "to": "other"}
_NO_CRIME = ("accident", "court", "statistics", "reaction", "policing", "general")
_MIN_TEXTS = 5  # that hold a term or a word
_EPOCHS = 10
_BATCH = 24
_HIDDEN_WORDS = 0.3  # so that it learns to do without knowing a word
_PADDING = -100


def train_multilingual() -> Weights:
    examples = [e for code, n in _ENCODED_ROUNDS.items() for e in _varied(code, n)]
    examples += _english()
    passages = PassageEncoder(BASE, offline=False).encode([example.text for example in examples])

    embeddings = np.stack([passage.embedding for passage in passages])
    arrays, terms = _fit("embedding", embeddings, examples), {}
    for language in _ENCODED_ROUNDS:
        own = _varied(language, _TERM_ROUNDS)
        weigher = term_weigher(min_df=_MIN_TEXTS)
        arrays |= _fit(language, weigher.fit_transform(map(_without_places, own)), own)
        arrays[f"{language}.idf"] = weigher.idf_
        terms[language] = weigher.get_feature_names_out().tolist()

    head = _fit_places(passages, examples)
    classes = sorted({*LABELS["news"], *_NO_CRIME})
    notes = {"base": BASE, "classes": classes, "terms": terms, "vocabulary": [*head.vocabulary]}
    return Weights(arrays | head.arrays(), notes)


def _varied(language: str, rounds: int) -> list[Example]:
    return [example for seed in range(rounds) for example in variations(language, seed)]


def _english() -> list[Example]:
    """The encoder puts all languages in one space, so these teach the others too."""
    known = [t for t in templates("news") if t.label in (*LABELS["news"], *_NO_CRIME)]
    known.sort(key=lambda template: random.Random(template.marked).random())
    examples = []
    for template in known[:_ENGLISH_EXAMPLES]:
        whole = template.fill(random.Random(template.marked), common_names(), swap=0.8)
        text = whole.text[:_ENGLISH_CHARACTERS]
        spans = tuple(replace(s, role=_ROLES.get(s.role, s.role)) for s in whole.spans)
        examples.append(replace(whole, text=text, spans=spans))
    return examples


def _without_places(example: Example) -> str:
    """No name may stand for a label."""
    text = example.text
    for span in reversed(example.spans):
        text = text[: span.start] + text[span.end :]
    return text


def _fit(head: str, features: Any, examples: Sequence[Example]) -> dict[str, np.ndarray]:
    """Return a row of weights for each class, in sorted order."""
    model = LogisticRegression(C=10.0, class_weight="balanced", max_iter=300)
    model.fit(features, [example.label for example in examples])
    return {f"{head}.weight": model.coef_, f"{head}.bias": model.intercept_}


def _fit_places(passages: Sequence[Passage], examples: Sequence[Example]) -> PlaceHead:
    torch.manual_seed(0)
    tags = [tags_of(p.words, e.spans) for p, e in zip(passages, examples, strict=True)]
    counts = Counter(word.form.lower() for passage in passages for word in passage.words)
    vocabulary = sorted(word for word, count in counts.items() if count >= 2 * _MIN_TEXTS)
    head = PlaceHead(vocabulary, passages[0].vectors.shape[1])
    order = sorted(range(len(passages)), key=lambda number: len(tags[number]))
    batches = [
        _batch([head.inputs(passages[n]) for n in some], [tags[n] for n in some])
        for some in (order[start : start + _BATCH] for start in range(0, len(order), _BATCH))
    ]
    optimiser = torch.optim.AdamW(head.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, _EPOCHS * len(batches))
    for epoch in range(_EPOCHS):
        losses = []
        for number in torch.randperm(len(batches)):
            inputs, wanted = batches[number]
            is_hidden = torch.rand(inputs.words.shape) < _HIDDEN_WORDS
            scores = head(inputs._replace(words=inputs.words.masked_fill(is_hidden, UNKNOWN_WORD)))
            loss = torch.nn.functional.cross_entropy(scores.mT, wanted, ignore_index=_PADDING)
            optimiser.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(head.parameters(), 1.0)
            optimiser.step()
            schedule.step()
            losses.append(loss.item())
        log.info("places, epoch %d of %d: loss %.3f", epoch + 1, _EPOCHS, np.mean(losses))
    return head


def _batch(rows: Sequence[Inputs], tags: Sequence[list[int]]) -> tuple[Inputs, Any]:
    inputs = Inputs(*(pad_sequence(part, batch_first=True) for part in zip(*rows, strict=True)))
    return inputs, pad_sequence(
        [*map(torch.tensor, tags)], batch_first=True, padding_value=_PADDING
    )
