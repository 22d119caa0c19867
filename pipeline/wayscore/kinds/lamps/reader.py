"""A register's lamps as evidence, with one row for its area and one for its broken lamps."""

from collections.abc import Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import shapely

from wayscore.kinds.lamps import coverage
from wayscore.kinds.lamps.columns import layout_for, looks_like_lamps
from wayscore.kinds.lamps.dates import read_dates
from wayscore.kinds.lamps.settings import AREA, GIVEN, INFERRED, LAMP, OUT_OF_ORDER, LampsSource
from wayscore.kinds.lamps.states import read_states
from wayscore.plugins import (
    CheckResult,
    Gathered,
    Gathering,
    Layout,
    Refreshing,
    TableReader,
    Trial,
    WayscoreError,
    agreeing,
    counted,
    read_file,
    reject,
)

_SHARE_OF_THE_NIGHT = {"working": 1.0, "part_night": 0.5}
_SAME_PLACE_DECIMALS = 6
_COARSE_DECIMALS, _LEAST_COARSE = 3, 30
_VALUES_SHOWN, _VALUE_LENGTH = 5, 24
_LONGEST_SIDE_M = 1000.0


class LampsReader(TableReader[LampsSource]):
    noun = "lamp"
    roles = frozenset({"table", coverage.ROLE})

    def choose_layout(self, source: LampsSource, sample: pd.DataFrame, name: str) -> Layout:
        return layout_for(source, sample.columns)

    def recognises(self, sample: pd.DataFrame, name: str) -> bool:
        is_of_points = not sample.attrs.get("has_lines_or_areas")
        return is_of_points and looks_like_lamps(sample.columns, Path(name).name)

    def describe(self, source: LampsSource, records: pd.DataFrame) -> list[str]:
        used = records[records["reason"] == ""]
        is_gone = used["until"] <= pd.Timestamp.now("UTC")
        places = len(_places(used[~is_gone]).drop_duplicates())
        sentences = [f"Working lamps stand at {counted(places, 'place')}."]
        if part_night := (used["label"] == "part_night").sum():
            are, count = counted(part_night, "is", "are"), agreeing(part_night, "counts", "count")
            sentences.append(f"{are} on for a part of the night, and {count} half.")
        if source.area is None:
            sentences.append("Without `area:`, the area that it covers is inferred from its lamps.")
        return sentences

    def fetch(self, source: LampsSource, run: Refreshing) -> str | None:
        outline = []
        if source.area_file:
            path = Path(source.area_file)
            coverage.read_area(content := read_file(path), path.name, source)
            outline = [run.archive.keep(content, role=coverage.ROLE, origin=path.name, key=":area")]
        run.archive.commit(outline, replacing=(coverage.ROLE,))
        return super().fetch(source, run)

    def check(self, source: LampsSource, trial: Trial) -> CheckResult:
        if source.area_file:
            path = Path(source.area_file)
            coverage.read_area(read_file(path), path.name, source)
        return super().check(source, trial)

    def roles_read(self, source: LampsSource) -> frozenset[str]:
        return self.roles

    def interpret(self, source: LampsSource, records: pd.DataFrame) -> pd.DataFrame:
        notes = read_dates(records, source, ZoneInfo(source.timezone or "UTC"))
        state, unknown = read_states(records, source.states)
        # A lamp with the date of its removal worked until then.
        state = state.mask((state == "removed") & records["until"].notna(), "working")
        reject(records, state, where=~state.isin(_SHARE_OF_THE_NIGHT))
        if unknown:
            shown = ", ".join(repr(value[:_VALUE_LENGTH]) for value in unknown[:_VALUES_SHOWN])
            notes.append(
                f"lamps of the status {shown}{', ...' * (len(unknown) > _VALUES_SHOWN)} count as "
                "working; say what each means with `states:`, as in `states: {X: removed}`"
            )
        if _are_coarse(records[records["reason"] == ""]):
            notes.append(
                "its coordinates are rounded to about 100 m, too coarse to tell which street a "
                "lamp lights; export them with at least five decimals"
            )
        records.attrs["notes"] = [*records.attrs.get("notes", ()), *notes]
        value = state.map(_SHARE_OF_THE_NIGHT).astype(float)
        return records.assign(kind=LAMP, label=state, value=value)

    def reject_out_of_time(self, records: pd.DataFrame, run: Gathering) -> None:
        """A lamp that is out of order, but does not stand at the as-of time, darkens nothing."""
        is_broken = records["reason"] == "out_of_order"
        records.loc[is_broken, "reason"] = ""
        super().reject_out_of_time(records, run)
        reject(records, "removed", where=records["until"] <= run.as_of)
        reject(records, "out_of_order", where=is_broken)

    def locate(self, source: LampsSource, records: pd.DataFrame, run: Gathering) -> pd.DataFrame:
        """Several lanterns on one column are one lamp."""
        used = records[records["reason"] == ""].sort_values(
            ["value", "time"], ascending=[False, True], na_position="first"
        )
        repeated = used.index[_places(used).duplicated()]
        reject(records, "duplicate", where=records.index.isin(repeated))
        return records

    def gather(self, sources: Sequence[LampsSource], run: Gathering) -> Gathered:
        records = super().gather(sources, run)
        located, notes = {}, [*records.notes]
        for source in sources:
            if (rows := records.located.get(source.name)) is None:
                continue
            try:
                located[source.name], warnings = _with_derived_rows(source, rows, run)
            except WayscoreError as error:
                raise WayscoreError(f"{source.name}: {error}") from error
            notes += [f"{source.name}: {warning}." for warning in warnings]
        return Gathered(located, accounts=records.located, notes=notes)


def _with_derived_rows(
    source: LampsSource, records: pd.DataFrame, run: Gathering
) -> tuple[pd.DataFrame, list[str]]:
    broken = records[records["reason"] == "out_of_order"].assign(reason="")
    run.reject_far_from_streets(broken)
    broken, lamps = (rows[rows["reason"] == ""] for rows in (broken, records))
    area, warnings = coverage.find_area(source, pd.concat([lamps, broken]), run)
    derived = []
    if not area.is_empty:
        outline = run.plane.unproject([area.segmentize(_LONGEST_SIDE_M)])[0]
        derived.append(_row(AREA, GIVEN if source.area else INFERRED, outline))
    if len(broken):
        points = shapely.multipoints(broken[["lon", "lat"]].to_numpy(float))
        derived.append(_row(OUT_OF_ORDER, "out_of_order", points))
    lamps = lamps.assign(geometry=shapely.points(lamps[["lon", "lat"]].to_numpy(float)))
    return pd.concat([lamps, *derived], ignore_index=True), warnings


def _row(kind: str, label: str, shape: shapely.Geometry) -> pd.DataFrame:
    point = shape.representative_point()
    place = {"geometry": [shape], "lat": point.y, "lon": point.x, "radius_m": 0.0}
    # A source has one row of each kind, which keeps its id whatever its shape.
    own = {"record_id": kind, "has_lasting_id": True, "content_hash": 0}
    return pd.DataFrame({"kind": kind, "label": label, "reason": "", "span_s": 0, **own, **place})


def _places(records: pd.DataFrame) -> pd.DataFrame:
    return records[["lat", "lon"]].round(_SAME_PLACE_DECIMALS)


def _are_coarse(records: pd.DataFrame) -> bool:
    places = _places(records)
    return len(places) >= _LEAST_COARSE and places.equals(places.round(_COARSE_DECIMALS))
