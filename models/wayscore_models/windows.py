"""Words to overlapping windows of tokens, so that a text of any length is read to its end."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from wayscore_models import Genre
from wayscore_models.words import Word

# About as long as the longest examples, beyond which the adapter has learnt nothing.
_WINDOW_TOKENS = 200
_MARGIN_WORDS = 12  # read for context at each end, and tagged in the neighbouring window
_MAX_TOKENS_PER_WORD = 6
_OPENING_TOKENS = 88
_BATCH_TOKENS = 1536  # Larger batches are no faster on a processor, and take more memory.


class Window(NamedTuple):
    ids: list[int]
    shapes: list[int]  # of each token's word
    words: range  # those that this window tags
    positions: list[int]  # of the first token of each of them


def batches(windows: Sequence[Window], *, tokens: int = _BATCH_TOKENS) -> Iterator[list[int]]:
    """Group the positions of windows of similar length, so that little of a batch is padding."""
    batch: list[int] = []
    for position in sorted(range(len(windows)), key=lambda position: len(windows[position].ids)):
        if batch and (len(batch) + 1) * len(windows[position].ids) > tokens:
            yield batch
            batch = []
        batch.append(position)
    if batch:
        yield batch


class Cutter:
    def __init__(self, tokenizer: Any) -> None:
        self._tokenizer = tokenizer
        self._tokens = lru_cache(2**16)(self._tokenize)

    def cut(self, words: Sequence[Word], genre: Genre) -> Iterator[Window]:
        """Each window opens with the genre, because roles depend on it."""
        tokens = [self._tokens(word.form) for word in words]
        first = 0
        while first < len(words):
            ids = [self._tokenizer.cls_token_id, *self._tokens(genre), *self._tokens(":")]
            start = end = max(first - _MARGIN_WORDS, 0)
            shapes, positions = [0] * len(ids), []
            while end < len(words) and len(ids) + len(tokens[end]) < _WINDOW_TOKENS:
                positions.append(len(ids))
                ids += tokens[end]
                shapes += [words[end].shape] * len(tokens[end])
                end += 1
            last = end if end == len(words) else end - _MARGIN_WORDS
            ids.append(self._tokenizer.sep_token_id)
            tagged = positions[first - start : last - start]
            yield Window(ids, [*shapes, 0], range(first, last), tagged)
            first = last

    def opening(self, words: Sequence[Word], genre: Genre) -> Window:
        """A story says what it is about at its start, and then drifts to other cases."""
        empty = Window(
            [self._tokenizer.cls_token_id, self._tokenizer.sep_token_id], [0, 0], range(0), []
        )
        ids, shapes, *_ = next(self.cut(words[:_OPENING_TOKENS], genre), empty)
        kept = min(len(ids) - 1, _OPENING_TOKENS)
        return empty._replace(ids=[*ids[:kept], ids[-1]], shapes=[*shapes[:kept], 0])

    def _tokenize(self, form: str) -> list[int]:
        ids = self._tokenizer.encode(f" {form}", add_special_tokens=False)
        return list(ids[:_MAX_TOKENS_PER_WORD] or [self._tokenizer.unk_token_id])
