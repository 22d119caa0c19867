"""What the rows of the table that name one item make of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from wayscore.config.sources import Source
from wayscore.corrections import rescuing
from wayscore.corrections.items import Item, lacks
from wayscore.corrections.labels import NONE, check_label, has_labels
from wayscore.corrections.moving import check_movable, check_move, moved
from wayscore.corrections.relabelling import relabelled
from wayscore.corrections.rows import Action, Correction
from wayscore.corrections.table import in_force
from wayscore.errors import WayscoreError
from wayscore.geo import great_circle_m
from wayscore.readers.contexts import Gathering
from wayscore.store.corrections import DROPPED, Outcome
from wayscore.store.manifest import AGED_OUT

_OUT_OF_TIME = ("after_as_of", *AGED_OUT)
_SAME_PLACE_M = 100.0
_DONE: dict[Action, str] = {"accept": "accepted", "move": "moved", "relabel": "relabelled"}


class Decision:
    """`changes` has the item's new columns, and `outcomes` what became of each row, by its number.

    A changed item keeps its former columns in `as_read`, for a kind that compares its records.
    """

    def __init__(self, item: Item, source: Source, reader: object, run: Gathering) -> None:
        self._item, self._source, self._reader, self._run = item, source, reader, run
        self.changes: Item = {}
        self.outcomes: dict[int, tuple[Outcome, str | None]] = {}

    def apply(self, corrections: Sequence[Correction]) -> None:
        """A row that is at fault overrules no other."""
        if self._item["reason"] in _OUT_OF_TIME:
            self._pass_over(corrections, f"the record is rejected as {self._item['reason']}")
            return
        sound = [checked for one in corrections if (checked := self._checked(one))]
        rows = in_force(sound).get(self._item["evidence_id"], {})
        self._pass_over(sound, "a later row overrules it")
        relabel = rows.get("relabel")
        if drop := rows.get("drop") or (relabel if relabel and relabel.label == NONE else None):
            self._pass_over(rows.values(), f"row {drop.row} drops the item")
            self.outcomes[drop.row] = "applied", None
            self.changes = {"reason": DROPPED, "corrected": DROPPED}
        else:
            self._change(rows.get("move"), relabel)
            if "accept" in rows:
                self._accept(rows["accept"])
            self._mark_as_checked(rows)
        if self.changes:
            self.changes["as_read"] = self._item

    def _checked(self, row: Correction) -> Correction | None:
        try:
            if row.action == "relabel":
                return replace(row, label=check_label(self._source, self._run.city, row.label))
            if row.action == "move" and row.lat is not None and row.lon is not None:
                check_movable(self._item)
                check_move(self._run.reject_far_from_streets, self._item["kind"], row.lat, row.lon)
        except WayscoreError as error:
            self.outcomes[row.row] = "not_applied", str(error)
            return None
        return row

    def _change(self, move: Correction | None, relabel: Correction | None) -> None:
        if not (rows := [row for row in (move, relabel) if row]):
            return
        try:
            changes = self._changes_by(move, relabel)
        except WayscoreError as error:
            self.outcomes |= {row.row: ("not_applied", str(error)) for row in rows}
            return
        if changes.get("reason") in _OUT_OF_TIME:
            self._pass_over(rows, f"the record is rejected as {changes['reason']}")
        else:
            self.changes = changes
            self.outcomes |= {row.row: ("applied", None) for row in rows}

    def _changes_by(self, move: Correction | None, relabel: Correction | None) -> Item:
        item, source, run = self._item, self._source, self._run
        changes: Item = {}
        if relabel:
            changes |= relabelled(item, relabel.label, source, run.city)
        if move and move.lat is not None and move.lon is not None:
            changes |= moved(item, move.lat, move.lon, run)
        if not rescuing.is_in_use(item):
            is_placed = bool(move) or changes.get("label") == "cleared"
            rescuing.check_rescue(
                item["reason"], source, is_moved=is_placed, is_relabelled=bool(relabel)
            )
            changes |= rescuing.seen_by_model(item | changes, source, self._reader, run)
        elif not (relabel and source.kind == "traffic"):
            return changes
        return changes | {
            "reason": rescuing.reason_after(item | changes, source, self._reader, run)
        }

    def _accept(self, row: Correction) -> None:
        """What another row has corrected cannot have changed."""
        item = {name: value for name, value in self._item.items() if name not in self.changes}
        try:
            check_accept(row, item)
            self.outcomes[row.row] = "applied", None
        except WayscoreError as error:
            self.outcomes[row.row] = "not_applied", str(error)

    def _mark_as_checked(self, rows: Mapping[Action, Correction]) -> None:
        done = [
            word
            for action, word in _DONE.items()
            if action in rows and self.outcomes[rows[action].row][0] == "applied"
        ]
        if done:
            self.changes["corrected"] = ", ".join(done)
        # In other kinds, the confidence is not that of a model or of an address.
        if done and has_labels(self._source) and "confidence" in self._item:
            self.changes["confidence"] = 1.0

    def _pass_over(self, rows: Iterable[Correction], why: str) -> None:
        self.outcomes |= {row.row: ("not_needed", why) for row in rows}


def check_accept(row: Correction, item: Item) -> None:
    """Raise unless the item is what the person saw. A new model or an edit may have changed it."""
    said = "the item now has another {} than was accepted; review it again"
    if row.label and not lacks(item, "label") and not _fits(row.label, item):
        raise WayscoreError(said.format("label"))
    if row.lat is None or row.lon is None or lacks(item, "lat"):
        return
    if great_circle_m(row.lon, row.lat, item["lon"], item["lat"]) > _SAME_PLACE_M:
        raise WayscoreError(said.format("place"))


def _fits(accepted: str, item: Item) -> bool:
    """A graph has only the start of a long label. A story may yet learn of its victim's death."""
    label = " ".join(str(item["label"]).split()).casefold()
    return label.startswith(accepted.casefold()) or (accepted == "murder" and "gist" in item)
