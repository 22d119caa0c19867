"""Keep what the built-in kinds' factors measured, for as long as their own sources are the same.

Such a factor reads only the map, the footfall and the evidence of its own kind, and a layer only
that of the sources which name it.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from wayscore.config.factor_set import FactorSet
from wayscore.config.factors import ConfidenceHint, Factor, Override
from wayscore.config.registry import OWN_PACKAGE, package_of
from wayscore.scoring.hooks import Matches
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import measure_factor
from wayscore.store.manifest import SourceSummary

Provided = tuple[str, Any]  # a part of a `FactorSet`, after the name of what provides it
Key = tuple[str, str | None, frozenset[str]]  # a provider, a layer, and their sources that are gone

_LAYER = "layer"


def is_foreign(provider: str) -> bool:
    return package_of(provider) != OWN_PACKAGE


class Answers:
    def __init__(self, inputs: ScoringInputs) -> None:
        """`inputs` have all the sources."""
        self._known: dict[Key, list[Provided]] = {}
        self._learn(_by_key(inputs.factors, {}), inputs)

    def reused_in(self, inputs: ScoringInputs, gone: Mapping[str, SourceSummary]) -> ScoringInputs:
        """The inputs must have the same footfall, and lack only sources of built-in kinds."""
        by_key = _by_key(inputs.factors, gone)
        parts = [pair for key, own in by_key.items() for pair in self._known.get(key, own)]
        inputs = inputs.changed(factors=FactorSet(tuple(parts)))
        self._learn(by_key, inputs)
        return inputs

    def _learn(self, by_key: Mapping[Key, list[Provided]], inputs: ScoringInputs) -> None:
        for key, parts in by_key.items():
            if key not in self._known and not is_foreign(key[0]):
                self._known[key] = [(name, _answering(part, inputs)) for name, part in parts]


def _by_key(factors: FactorSet, gone: Mapping[str, SourceSummary]) -> dict[Key, list[Provided]]:
    found: dict[Key, list[Provided]] = {}
    for provider, part in factors.parts:
        layer = part.name if provider == _LAYER else None
        own = frozenset(
            name
            for name, source in gone.items()
            if source.kind == provider and layer in (None, source.factor_settings.get("factor"))
        )
        found.setdefault((provider, layer, own), []).append((provider, part))
    return found


def _answering(part: Any, inputs: ScoringInputs) -> Any:
    """Return a part that gives its answers for these inputs, whichever it is given."""

    def fixed(function: Callable[[ScoringInputs], Any]) -> Callable[[ScoringInputs], Any]:
        return lambda _: inputs.once(function)

    match part:
        case Factor():
            return replace(
                part,
                measure=fixed(partial(measure_factor, name=part.name)),
                navigability=part.navigability and fixed(part.navigability),
            )
        case Override():
            return replace(part, observe=fixed(part.observe))
        case ConfidenceHint():
            return replace(part, measure=fixed(part.measure))
        case Matches():
            return replace(part, find=fixed(part.find))
    return part
