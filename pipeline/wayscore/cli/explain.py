"""`wayscore explain`: why a street or a route has its scores."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

import wayscore
from wayscore.cli import options as shared
from wayscore.cli.output import say, say_json, say_table, warn
from wayscore.cli.route import say_route
from wayscore.errors import WayscoreError
from wayscore.languages import DEFAULT_LANGUAGE
from wayscore.routing.options import DEFAULT_OVERHEAD, parse_weights
from wayscore.schema.access_words import ACCESS_WORDS, LEVEL_WORDS
from wayscore.scoring.meanings import factor_meanings, risk_unit

_LISTED = 8


def explain(
    graph: shared.GraphArgument,
    edge: Annotated[
        int | None, typer.Option(metavar="ID", help="Explain the street with this `edge_id`.")
    ] = None,
    near: Annotated[
        str | None,
        typer.Option(
            metavar="A", help="Explain the street nearest to this lat,lon, name or address."
        ),
    ] = None,
    start: shared.FromOption = None,
    end: shared.ToOption = None,
    mode: shared.ModeOption = "walk",
    objective: shared.ObjectiveOption = "safety",
    algorithm: shared.AlgorithmOption = None,
    overhead: shared.OverheadOption = DEFAULT_OVERHEAD,
    at: shared.AtOption = None,
    profile: shared.ProfileOption = None,
    weight: shared.WeightOption = None,
    avoid: shared.AvoidOption = None,
    budget: shared.BudgetOption = "length",
    turn_penalty: shared.TurnPenaltyOption = 0.0,
    time_limit: shared.TimeLimitOption = None,
    risk_margin: shared.RiskMarginOption = None,
    turn_scores: shared.TurnScoresOption = None,
    language: shared.LanguageOption = DEFAULT_LANGUAGE,
    as_json: shared.JsonFlag = False,
) -> None:
    """Show the factors behind a street's or a route's scores, and the evidence."""
    subjects = [subject for subject in (edge, near, start) if subject is not None]
    if len(subjects) != 1 or (start is None) != (end is None):
        raise WayscoreError("give one of --edge, --near, or --from and --to")
    if start is None and (profile or weight or avoid):
        raise WayscoreError(
            "--avoid, --profile and --weight apply to a route; give --from and --to"
        )
    if start is None and (risk_margin is not None or turn_scores or language != DEFAULT_LANGUAGE):
        raise WayscoreError(
            "--language, --risk-margin and --turn-scores apply to a route; give --from and --to"
        )
    loaded, route = wayscore.load(graph, mode), None
    if start is not None and end is not None:
        route = loaded.route(
            start,
            end,
            algorithm=algorithm,
            objective=objective,
            overhead=overhead,
            at=at,
            profile=profile,
            weights=parse_weights(weight),
            avoid=avoid,
            budget=budget,
            turn_penalty=turn_penalty,
            time_limit=time_limit,
            risk_margin=risk_margin,
            turn_scores=turn_scores,
            language=language,
        )
    why = loaded.explain(route or subjects[0], at=at)

    warn(why["warnings"])
    if as_json:
        say_json({**why, "route": route.__geo_interface__} if route else why)
        return
    if route:
        say_route(route)
    else:
        _say_street(why["edges"][0], why["summaries"]["safety"])
    _say_risk(why)
    counts = why["list_counts"]
    _say_evidence("Open complaints and traffic posts", why["reports"], counts["reports"])
    buses = [row | {"label": f"{row['summary']} up to then"} for row in why["buses"]]
    _say_evidence("Buses", buses, counts["buses"])
    _say_evidence("Photos", why["photos"], counts["photos"])
    shown = set()
    for kind, adjustment in why["adjustments"].items():
        rows = _joined_if_alike(adjustment["evidence"])
        _say_evidence(
            f"Evidence of {kind}", rows, adjustment["evidence_count"], adjustment["meaning"]
        )
        shown |= {row["evidence_id"] for row in adjustment["evidence"]}
    for name, factor in why["added_factors"].items():
        rest = [row for row in factor["evidence"] if row["evidence_id"] not in shown]
        _say_evidence(f"Evidence for {name}", rest, factor["evidence_count"])
    _say_other_scores(why, is_route=route is not None)


def _say_street(edge: dict[str, Any], summary: str) -> None:
    name = edge["name"] or "An unnamed way"
    say(f"{name} ({edge['highway']}, {edge['length_m']:,.0f} m, edge {edge['edge_id']})")
    say(summary)
    say(f"Its key, which outlasts a change of the map, is {edge['edge_key']}.")
    for flag, words in ACCESS_WORDS.items():
        if edge[flag]:
            say(words)
    for limit in edge["hours"]:
        say(f"Hours of {limit['name']}: {limit['rule']}")
    if edge["hours"] and not edge["use_sidepath"]:
        day, night = (LEVEL_WORDS[edge[f"access_{period}"]] for period in ("day", "night"))
        say(f"It is {day} by day, and {night} at night.")
    say(
        f"Safety {edge['safety']:.1f} by day and {edge['safety_night']:.1f} by night, of 15. "
        f"Confidence {edge['confidence']:.2f}, of 1."
    )
    if "incident_rate" in edge:
        rate = float(f"{edge['incident_rate']:.2g}")
        say(f"Weighted incidents a year: {rate:,g}. Secluded length: {edge['secluded_m']:,.0f} m.")


def _say_risk(why: dict[str, Any]) -> None:
    total = why["risk"] or 1.0
    unit = risk_unit(is_per_walker=why["walkers"] is not None)
    say(f"\nRisk by {why['period']}: {why['risk']:,.3g} {unit}.")
    meanings = factor_meanings() | {k: v["meaning"] for k, v in why["added_factors"].items()}
    factors = [
        (f"  {name}", _share(risk / total), meanings.get(name, ""))
        for name, risk in why["risk_factors"].items()
        if risk
    ]
    say_table(factors, align="<><")
    if walkers := why["walkers"]:
        say(_of_walkers(**walkers))
    for district in why["districts"]:
        rate = f"{district['value']:,.1f} offences per km² in {district['date']}"
        origin = f"{_origin(district)}; id {district['evidence_id']}"
        say(f"District {district['label']}: {rate} ({origin})")

    if not why["crimes"]:
        say("\nNo recorded incident adds to this risk. That is unknown, not safe.")
        return
    kinds = [f"{label} {_share(risk / total)}" for label, risk in why["crime_by_label"].items()]
    say(f"\n{_of_incidents(why['crime_count'], why['crimes_beside'])}")
    say(f"By kind: {', '.join(kinds[:5])}. The weightiest:")
    rows = [
        (
            f"  {crime['date']}",
            _share(crime["risk"] / total),
            f"{crime['distance_m']:,.0f} m",
            crime["label"],
            crime["place_name"] or "",
        )
        for crime in why["crimes"][:_LISTED]
    ]
    _say_with_origins(rows, why["crimes"], align="<>><<")
    for source in why["scaled_up_sources"]:
        say(f"{source} reports only a sample, so each of its incidents stands for others nearby.")


def _of_incidents(count: int, beside: dict[str, Any]) -> str:
    words = f"Incidents that count: {beside['count']:,} within {beside['within_m']:g} m"
    words += f" since {beside['since']}" * bool(beside["since"])
    if others := count - beside["count"]:
        return (
            f"{words}, and {others:,} that count for less, being only roughly placed or further "
            f"off (up to {beside['furthest_other_m']:,.0f} m)."
        )
    return f"{words}."


def _of_walkers(footfall: float, incident_multiplier: float | None, *, is_adjusted: bool) -> str:
    count = f"About {float(f'{footfall:.2g}'):,.0f}" if footfall >= 1.5 else "At most one or two"
    corrected = " and corrected by what was counted or seen" * is_adjusted
    words = f"{count} walkers an hour pass here, as estimated from the map{corrected}."
    if incident_multiplier is None:
        return words
    crowd = "Few" if incident_multiplier > 1 else "Many"
    return (
        f"{words} {crowd} people share the incidents of this neighbourhood, "
        f"so each counts {incident_multiplier:.2g} times for one walker."
    )


def _say_evidence(
    title: str, evidence: list[dict[str, Any]], count: int, meaning: str = ""
) -> None:
    if evidence:
        say(f"\n{title}{f' ({meaning})' if meaning else ''}, the weightiest first:")
    rows = [
        (
            f"  {row['date'] or 'undated'}",
            row["label"] or row["kind"],
            row["place_name"] or "",
        )
        for row in evidence[:_LISTED]
    ]
    _say_with_origins(rows, evidence, align="<<<")
    if len(evidence) > _LISTED:
        from wayscore.analysis.explain import MAX_LISTED  # It is slow to import.

        say(f"  There are {count:,} in all. --json lists up to {MAX_LISTED}.")


def _say_with_origins(
    rows: Sequence[tuple[str, ...]], evidence: list[dict[str, Any]], *, align: str
) -> None:
    """After what each item is, say where it comes from, and the id that corrects or erases it."""
    origins = [
        (_origin(item), f"id {item['evidence_id']}", item["link"] or "")
        for item in evidence[: len(rows)]
    ]
    say_table([(*row, *more) for row, more in zip(rows, origins, strict=True)], align=f"{align}<<<")


def _origin(item: dict[str, Any]) -> str:
    record = item["record_id"]
    if record is None and item["item"]:
        record = item["item"] + f", row {item['row']}" * (item["row"] is not None)
    words = ": ".join(filter(None, (item["source"], record)))
    return words + f" ({item['corrected']} by a person)" * bool(item["corrected"])


def _joined_if_alike(evidence: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Say a street's twenty working lamps in one row, with the latest of their dates."""
    alike: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for row in evidence:
        alike.setdefault((row["label"] or row["kind"], row["source"], row["link"]), []).append(row)
    return [
        max(rows, key=lambda row: row["date"] or "")
        | {"label": f"{label} ({len(rows)} alike)" if len(rows) > 1 else label}
        for (label, *_), rows in alike.items()
    ]


def _say_other_scores(why: dict[str, Any], *, is_route: bool) -> None:
    parts = [
        f"{name} {points:,.3g}" for name, points in why["navigability_factors"].items() if points
    ]
    say(f"\nNavigability{', summed' if is_route else ''}: {', '.join(parts) or 'nothing to go by'}")
    landmarks = [
        (f"  {mark['name'] or '(no name)'}", mark["tag"], mark["link"]) for mark in why["landmarks"]
    ]
    say_table(landmarks[:_LISTED], align="<<<")
    if not is_route:
        say(f"\nClassic rule: {why['summaries']['safety_classic']}")
        _say_parts(why["classic_parts"])
        say(f"\nConfidence: {why['summaries']['confidence']}")
        _say_parts(why["confidence_parts"])


def _say_parts(parts: list[dict[str, Any]]) -> None:
    say_table([(f"  {part['points']:+.2f}", part["meaning"]) for part in parts], align="><")


def _share(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0.0005 else "<0.1%"
