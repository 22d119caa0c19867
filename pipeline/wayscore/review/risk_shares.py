"""How much of a city's risk each item of evidence makes up."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from wayscore.analysis.explain import Explainer
from wayscore.config.factors import Factor
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.hooks import Matches
from wayscore.scoring.inputs import ScoringInputs


def risk_shares(streets: ScoredStreets, explainer: Explainer) -> pd.Series:
    """Return, by `evidence_id`, the share of all streets' risk by day and by night together.

    A crime has what `explain` gives it. Any other factor's risk on a street is divided among the
    items that `explain` lists for it there, by their weights.
    """
    every_street = np.ones(len(streets.factors))
    periods = [streets.preferences(at) for at in ("day", "night")]
    risk = streets.risk_factors(periods[0]) + streets.risk_factors(periods[1])
    parts = [explainer.crimes_behind(every_street, period) for period in periods]
    for factors, pairs in _pairs_by_factor(streets, explainer.inputs):
        parts.append(_divided(risk.filter(factors).sum(axis=1), pairs))
    listed = pd.concat([part[["evidence_id", "risk"]] for part in parts])
    return listed.groupby("evidence_id")["risk"].sum() / (risk.to_numpy().sum() or 1.0)


def _pairs_by_factor(
    streets: ScoredStreets, inputs: ScoringInputs
) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """Yield the names of some factors, and the pairs of a street and an item behind them."""
    factors, matches = inputs.factors.provided(Factor), inputs.factors.provided(Matches)
    for kind in dict.fromkeys(provider for provider, _ in matches):
        if kind in streets.manifest.kinds:
            pairs = [one.find(inputs) for provider, one in matches if provider == kind]
            yield [one.name for provider, one in factors if provider == kind], pd.concat(pairs)
    if f"{streets.mode}/cited.parquet" in streets.manifest.files:
        for name, cited in streets.version.table(f"{streets.mode}/cited").groupby("factor"):
            yield [str(name)], cited


def _divided(by_street: pd.Series, pairs: pd.DataFrame) -> pd.DataFrame:
    pairs = pairs.reindex(columns=["street_id", "evidence_id", "weight"]).fillna({"weight": 1.0})
    pairs = pairs[pairs["weight"] > 0]
    share = pairs["weight"] / pairs.groupby("street_id")["weight"].transform("sum")
    return pairs.assign(risk=share * by_street.to_numpy()[pairs["street_id"]])
