"""The stage that scores a draft's streets."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from wayscore.analysis.influence.causes import idle_warnings
from wayscore.analysis.influence.likeness import likeness_warnings, safety_bands
from wayscore.analysis.influence.measuring import add_other_mode, measure_influence
from wayscore.analysis.influence.rescoring import Rescoring
from wayscore.config import City
from wayscore.config.factor_set import FactorSet, find_factors
from wayscore.config.factors import Adjustment, Override
from wayscore.config.registry import package_of
from wayscore.errors import WayscoreError
from wayscore.evidence.matching.index import StreetIndex
from wayscore.runtime.garbage import collecting_seldom
from wayscore.scored import schemas
from wayscore.scored.drafts import Draft
from wayscore.scored.tables import scored_tables
from wayscore.scoring.footfall import city_model, footfall_of
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.streets import score_all
from wayscore.scoring.travel_times import profile_table, reported_slowdowns
from wayscore.store.manifest import AdjustmentSummary, FactorSummary, Manifest
from wayscore.store.paths import Folder

log = logging.getLogger(__name__)


@collecting_seldom()
def score_streets(city: City, version: str) -> None:
    """Match a draft's evidence to the streets of every mode, and score them."""
    draft = Draft.open(Folder.at(city.store), version)
    manifest, evidence, model = draft.manifest, draft.table("evidence"), city_model(city)
    configured, paces = manifest.scoring, draft.table("paces")
    factors, manifest.influence = _record_factors(manifest), None
    # Sources are compared in the first of these, which is walking if the city has it.
    modes = sorted(manifest.modes, key=lambda mode: mode != "walk")
    for mode in modes:
        log.info("Scoring the %s graph", mode)
        edges, summary = draft.map.edges(mode), manifest.modes[mode]
        index = StreetIndex(edges, draft.map.plane)
        inputs = ScoringInputs(
            *(mode, index, draft.map.features, evidence),
            *(manifest.as_of, city.zone, manifest.scoring),
            conditions=draft.map.table(f"{mode}/conditions"),
            footfall=footfall_of(draft.map, mode, index, model),
            factors=factors,
            dividers=draft.map.table("dividers"),
        )
        scored = score_all(inputs)
        manifest.notes = list(dict.fromkeys([*manifest.notes, *inputs.notes]))
        summary.crime_sources = scored.fits
        summary.guessed_footfall_share = scored.guessed_footfall_share
        summary.safety_bands = safety_bands(scored.scores, inputs.length_m)
        for name, table, schema in scored_tables(inputs, scored, draft.map.nodes(mode), edges):
            draft.write(name, table, schema)
        if mode == "drive":
            table = profile_table(edges, paces, reported_slowdowns(inputs, edges))
            draft.write("drive/slowdowns", table, schemas.SLOWDOWNS)
        rescoring = Rescoring(
            inputs, scored, manifest.sources, configured, any_paces=not paces.empty
        )
        with _leaving_out_influence(manifest):
            if manifest.influence:
                add_other_mode(manifest.influence, rescoring, edges)
            elif mode == modes[0] and manifest.sources and city.influence.enabled:
                log.info("Comparing the scores with those without each source")
                trips = city.influence.trips
                manifest.influence = measure_influence(draft, mode, rescoring, edges, trips=trips)
    manifest.likeness_warnings = likeness_warnings(manifest.modes)
    if manifest.influence:
        manifest.influence.warnings = list(idle_warnings(manifest.influence, manifest))
    draft.save()


@contextmanager
def _leaving_out_influence(manifest: Manifest) -> Iterator[None]:
    """Another package's factor may fail without some evidence. The scores are sound even so."""
    try:
        yield
    except WayscoreError as error:
        manifest.influence = None
        log.warning("The report cannot say what each source does. Without one of them, %s", error)


def _record_factors(manifest: Manifest) -> FactorSet:
    """Find the factors that count, and write into the manifest what a reader needs of them."""
    factors = find_factors(manifest.sources, manifest.scoring)
    if factors.missing:
        raise WayscoreError(
            f"no package on this machine provides {' or '.join(factors.missing)}; install it "
            "wherever the stages run"
        )
    manifest.added_factors = {
        factor.name: FactorSummary(meaning=factor.meaning, package=package_of(provider))
        for provider, factor in factors.added
    }
    manifest.adjustments = {
        kind: _summarise_adjustments(kind, parts) for kind, parts in factors.adjusting.items()
    }
    weights = factors.weights(manifest.scoring)
    added = {name: weights[name] for name in manifest.added_factors}
    manifest.scoring = manifest.scoring.with_added_factors(added)
    return factors


def _summarise_adjustments(kind: str, parts: list[Adjustment | Override]) -> AdjustmentSummary:
    changes = [part.changes if isinstance(part, Adjustment) else part.factor for part in parts]
    meanings = dict.fromkeys(part.meaning for part in parts if part.meaning)
    return AdjustmentSummary(
        meaning="; ".join(meanings) or f"{kind} correct what the map suggests",
        package=package_of(kind),
        changes=list(dict.fromkeys(changes)),
    )
