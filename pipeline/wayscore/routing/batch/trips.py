"""The routes of many trips, as arrays."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from wayscore.routing.batch.paths import NO_PATH, Path, Paths
from wayscore.routing.route import Route, context_of
from wayscore.runtime.arrays import Floats, Objects


class Points(Protocol):
    """The ends of trips on one side, such as their origins."""

    @property
    def lat(self) -> Floats: ...
    @property
    def lon(self) -> Floats: ...
    @property
    def errors(self) -> Objects:
        """Why each is no place, or "" if it is one."""

    @property
    def notes(self) -> Objects: ...
    def __len__(self) -> int: ...


class Answer(NamedTuple):
    """What was found for one trip. Its other figures follow from its paths."""

    error: str | None = None
    path: Path = NO_PATH
    shortest: Path = NO_PATH
    algorithm: str | None = None
    from_snap_m: float = np.nan
    to_snap_m: float = np.nan
    is_exact: bool | None = None
    notes: tuple[str, ...] = ()
    route: Route | None = None  # if one was made on the way

    @classmethod
    def of(cls, route: Route) -> Self:
        return cls(
            path=_path_of(route),
            shortest=_path_of(route.shortest),
            algorithm=route.algorithm,
            from_snap_m=route.from_snap_m,
            to_snap_m=route.to_snap_m,
            is_exact=route.is_exact,
            notes=route.notes,
            route=route,
        )


class RouteBatch(NamedTuple):
    paths: Paths
    errors: Objects  # None for a trip that has a route

    @classmethod
    def of(cls, answers: Sequence[Answer]) -> Self:
        return cls(Paths.of([one.path for one in answers]), objects(one.error for one in answers))


def objects(items: Iterable[Any]) -> Objects:
    """Make an array with one entry for each item, even if those are tuples."""
    return np.fromiter(items, object)


def _path_of(route: Route) -> Path:
    context = context_of(route)
    return Path(np.array(route.edge_ids, np.int64), context.share, context.end_shares[0])
