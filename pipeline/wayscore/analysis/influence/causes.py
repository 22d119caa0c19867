"""Why a source changes no risk, and the warning for one that changes nothing at all."""

from collections.abc import Iterator

import numpy as np

from wayscore.analysis.influence.rescoring import Rescoring, Without
from wayscore.config.factors import Factor
from wayscore.config.sources import MAP_SOURCE
from wayscore.evidence.table import holds_at, weighs_nothing
from wayscore.scoring.measuring import measure_factor
from wayscore.store.influence import Cause, Influence
from wayscore.store.manifest import Manifest

CAUSES: dict[Cause, str] = {
    "nothing_used": "it has no record that can be used",
    "too_old": "all its evidence has ended, or is too old to count",
    "weight_zero": "its weight, or the severity of all its records, is 0",
    "repeats": "the map or another source says the same",
    "too_little": "its evidence is too little, or too old, beside the map and the other sources",
    "no_street": "none of its evidence says anything of a street that the risk counts",
}
# How a kind tells in its own words that one of its sources does nothing.
_TOLD_BY_KIND = ("changes no score", "no feature reaches a street")


def likely_cause(rescoring: Rescoring, group: str, without: Without) -> Cause:
    inputs, sources = rescoring.inputs, rescoring.members(group)
    if not any(source.used for source in sources):
        return "too_old" if any(source.ended for source in sources) else "nothing_used"
    rows = inputs.all_evidence[inputs.all_evidence["source"] == group]
    if rows.empty:
        return "no_street"
    if not holds_at(rows, inputs.as_of).any():
        return "too_old"
    weights = [source.factor_settings.get("weight") for source in sources]
    if weighs_nothing(rows).all() or weights == [0] or _weights(rescoring, group, without) == {0}:
        return "weight_zero"
    if not _is_same(rescoring.risk, without.risk):
        return "too_little"
    on_map = inputs.evidence.loc[inputs.evidence["source"] == MAP_SOURCE, "kind"]
    alone, none = (rescoring.without(rescoring.groups.keys() - kept) for kept in ({group}, set()))
    is_repeated = rows["kind"].isin(on_map).any() or not _is_same(alone.risk, none.risk)
    return "repeats" if is_repeated else "no_street"


def idle_warnings(influence: Influence, manifest: Manifest) -> Iterator[str]:
    """Yield a warning for each source that changes nothing, unless the graph has one for that."""
    for name, source in influence.sources.items():
        if source.changes_nothing and source.cause and not _is_told(name, manifest):
            yield f"{name} changes no score and no route: {CAUSES[source.cause]}."


def _weights(rescoring: Rescoring, group: str, without: Without) -> set[float]:
    """Return the weights of the factors whose measures a source changes."""
    before, after = rescoring.inputs, without.inputs
    left = {factor.name for factor in after.factors.of(Factor)}
    names = [
        name
        for name in (factor.name for factor in before.factors.of(Factor))
        if not np.array_equal(
            measure_factor(before, name),
            measure_factor(after, name) if name in left else 0 * measure_factor(before, name),
        )
    ]
    weights = before.factors.weights(before.scoring)
    return {weights[name] for name in names + ["crime"] * (group in rescoring.scored.fits)}


def _is_same(risk: np.ndarray, other: np.ndarray) -> bool:
    return np.allclose(risk, other, rtol=1e-12, atol=0)


def _is_told(name: str, manifest: Manifest) -> bool:
    source = manifest.sources.get(name)
    if source and not source.used and (source.rejected or source.status != "ok" or source.note):
        return True
    notes = [note for note in manifest.notes if note.startswith((f"{name} ", f"{name}:"))]
    return any(words in note for note in notes for words in _TOLD_BY_KIND)
