"""A pretrained encoder with a learnt adapter: a small, low-rank change to each of its layers.

An adapter is a fiftieth of the encoder's size, so it can ship in the package.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import torch

from wayscore_models import ModelError
from wayscore_models.hub import load_encoder
from wayscore_models.weights import Weights
from wayscore_models.windows import Cutter, Window


@dataclass(frozen=True)
class Encoder:
    network: Any
    cutter: Cutter
    learnt: Mapping[str, Any]  # tensors: the adapter, a vector for each word shape, and any head

    @classmethod
    def load(cls, weights: Weights, *, offline: bool, strength: float = 1.0) -> Self:
        """Merged into the network, the adapter costs no time. `strength` scales it."""
        base = weights.notes["base"]
        network, tokenizer = load_encoder(base, offline=offline)
        learnt = {name: torch.from_numpy(array) for name, array in weights.arrays.items()}
        learnt["shapes"] = strength * learnt["shapes"]
        try:
            for layer in (name.removesuffix(".down") for name in learnt if name.endswith(".down")):
                change = learnt[f"{layer}.up"] @ learnt[f"{layer}.down"]
                network.get_submodule(layer).weight.data += strength * change
        except (AttributeError, RuntimeError) as error:
            raise ModelError(f"{base!r} is not the network that was trained on") from error
        return cls(network, Cutter(tokenizer), learnt)

    def read(self, windows: Sequence[Window]) -> list[Any]:
        """Return for each window a vector for each of its tokens."""
        embedded = self.network.get_input_embeddings()(_padded([w.ids for w in windows]))
        embedded = embedded + self.learnt["shapes"][_padded([w.shapes for w in windows])]
        mask = _padded([[1] * len(window.ids) for window in windows])
        vectors = self.network(inputs_embeds=embedded, attention_mask=mask).last_hidden_state
        return [row[: len(w.ids)].float() for row, w in zip(vectors, windows, strict=True)]

    def head(self, vectors: Any) -> Any:
        return vectors @ self.learnt["head.weight"].T + self.learnt["head.bias"]


def _padded(rows: Sequence[Sequence[int]]) -> Any:
    width = max(map(len, rows))
    return torch.tensor([[*row, *[0] * (width - len(row))] for row in rows])
