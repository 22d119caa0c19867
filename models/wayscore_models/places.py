"""Find the names of places in text, with a token-classification model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wayscore_models import ModelError

_WINDOW_TOKENS = 512
_OVERLAP_TOKENS = 64
# Stock models often take a market or a station for an organisation.
_PLACE_LABELS = {"LOC", "GPE", "FAC", "ORG"}


@dataclass(frozen=True)
class Span:
    """`text` is cut from the source at `start:end`, never rebuilt from tokens."""

    text: str
    start: int
    end: int


class PlaceTagger:
    """Reads texts of any length, in overlapping windows."""

    def __init__(self, model: str, *, offline: bool = False) -> None:
        self._pipeline = _load_pipeline(model, offline=offline)

    def tag(self, texts: Sequence[str]) -> list[list[Span]]:
        found = self._pipeline(list(texts)) if texts else []
        return [
            [
                Span(text[entity["start"] : entity["end"]], entity["start"], entity["end"])
                for entity in entities
                if entity["entity_group"] in _PLACE_LABELS
            ]
            for text, entities in zip(texts, found, strict=True)
        ]


def _load_pipeline(model: str, *, offline: bool) -> Any:
    import transformers  # takes seconds, and most runs have no new text

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()

    def load(*, cached: bool) -> tuple[Any, Any]:
        network = transformers.AutoModelForTokenClassification.from_pretrained(
            model, local_files_only=cached
        )
        tokenizer = transformers.AutoTokenizer.from_pretrained(
            model, local_files_only=cached, model_max_length=_WINDOW_TOKENS
        )
        return network, tokenizer

    # A copy on disk comes first: the hub being down or changing must not change tonight's graph.
    for cached in (True,) if offline else (True, False):
        try:
            network, tokenizer = load(cached=cached)
        except (OSError, ValueError):
            continue
        return transformers.pipeline(
            "token-classification",
            model=network,
            tokenizer=tokenizer,
            aggregation_strategy="first",
            stride=_OVERLAP_TOKENS,
        )
    raise ModelError(
        f"cannot load the model {model!r}: it is no folder, is not downloaded yet, and "
        + ("the run is offline" if offline else "huggingface.co did not deliver it")
    )
