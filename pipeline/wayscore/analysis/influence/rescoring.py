"""Score the streets as a run without some sources would, redoing only what those touch.

A built-in kind's adjustment reads only its own kind's evidence and the table that it changes.
Another package's code may read anything, and its kind may give evidence of any kind, so nothing is
assumed of those.
"""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

from wayscore.analysis.influence.answers import Answers, is_foreign
from wayscore.config.factor_set import FactorSet, find_factors
from wayscore.config.factors import Adjustment
from wayscore.config.scoring import Scoring
from wayscore.config.sources import MAP_SOURCE
from wayscore.runtime.arrays import Floats
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.measuring import apply_adjustments
from wayscore.scoring.risk import RiskBasis, total_risk
from wayscore.scoring.streets import Scored
from wayscore.store.manifest import SourceSummary


class Without(NamedTuple):
    inputs: ScoringInputs  # after the adjustments
    risk: Floats  # of each street, by day and by night


class Rescoring:
    def __init__(
        self,
        inputs: ScoringInputs,
        scored: Scored,
        sources: Mapping[str, SourceSummary],
        scoring: Scoring,
        *,
        any_paces: bool = False,
    ) -> None:
        """`scoring` is the config's, without the weights that the sources' factors bring."""
        self.scored, self.sources, self.inputs = scored, sources, scored.workings.inputs
        self.risk = scored.scores[["risk", "risk_night"]].to_numpy()
        self._unadjusted, self._scoring, self._any_paces = inputs, scoring, any_paces
        self._exposure, self._answers = scored.workings.exposure, Answers(self.inputs)
        self._bases = {frozenset(self._exposure): scored.workings.basis}  # by the sources of crime

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The sources, by the name that their evidence has. Pooled ones have one name together."""
        names = set(self.inputs.all_evidence["source"].unique())
        unnamed = [name for name, one in self.sources.items() if one.used and name not in names]
        others = [name for name in unnamed if is_foreign(self.sources[name].kind)]
        pools = {
            pool: [name for name in pool.split(" + ") if name in unnamed] or others
            for pool in sorted(names - {*self.sources, MAP_SOURCE})
        }
        pool_of = {name: pool for pool, members in pools.items() for name in members}
        groups = dict.fromkeys(pool_of.get(name, name) for name in self.sources)
        return {group: pools.get(group, [group]) for group in groups}

    def members(self, group: str) -> list[SourceSummary]:
        return [self.sources[name] for name in self.groups[group]]

    def may_matter(self, group: str) -> bool:
        """A source without a record does nothing, unless its kind's factors count even so."""
        return any(one.used or is_foreign(one.kind) for one in self.members(group))

    def has_paces(self, group: str) -> bool:
        """Whether measured travel times may be this source's. They do not say whose they are."""
        kinds = {source.kind for source in self.members(group) if source.used}
        return self._any_paces and any(kind == "transit" or is_foreign(kind) for kind in kinds)

    def without(self, groups: Collection[str]) -> Without:
        if not any(map(self.may_matter, groups)):
            return Without(self.inputs, self.risk)
        gone = {name: self.sources[name] for group in groups for name in self.groups[group]}
        kept = {name: source for name, source in self.sources.items() if name not in gone}
        kinds, evidence = {source.kind for source in gone.values()}, self.inputs.all_evidence
        inputs = self.inputs.changed(
            all_evidence=evidence[~evidence["source"].isin(groups)],
            scoring=self._scoring,
            factors=find_factors(kept, self._scoring),
            notes=[],
        )
        inputs = self._adjusted(inputs, kinds)
        crime = {name: one for name, one in self._exposure.items() if name not in groups}
        if not inputs.footfall.equals(self.inputs.footfall):
            return Without(inputs, total_risk(inputs, RiskBasis(inputs, crime.values())))
        if not any(map(is_foreign, kinds)):
            inputs = self._answers.reused_in(inputs, gone)
        if (key := frozenset(crime)) not in self._bases:
            self._bases[key] = RiskBasis(inputs, crime.values(), self.scored.workings.basis.share)
        return Without(inputs, total_risk(inputs, self._bases[key]))

    def _adjusted(self, inputs: ScoringInputs, kinds: set[str]) -> ScoringInputs:
        """Start again from the map's footfall or lighting, if these kinds may bear on it."""
        adjustments = self.inputs.factors.provided(Adjustment)
        tables = {part.changes for provider, part in adjustments if provider in kinds}
        if adjustments and any(map(is_foreign, kinds | dict(adjustments).keys())):
            tables = {"footfall", "lighting"}
        if not tables:
            return inputs
        redone = [pair for pair in inputs.factors.provided(Adjustment) if pair[1].changes in tables]
        start = inputs.changed(
            footfall=(self._unadjusted if "footfall" in tables else inputs).footfall,
            adjusted_lighting=None if "lighting" in tables else inputs.adjusted_lighting,
            factors=FactorSet(tuple(redone)),
        )
        return apply_adjustments(start)[0].changed(factors=inputs.factors)
