"""A caller's own risk for each edge, in place of the published risk of the day and the night."""

from functools import cached_property
from hashlib import sha256

import numpy as np

from wayscore.runtime.arrays import Floats, Ints

FACTOR = "with_risk"  # in tables of factors: what the caller's values add to the published risk
COLUMNS = ("risk", "risk_night")
WARNING = "The risk is your own, from with_risk. The evidence explains only the published risk."

_MUCH_RAISED = 2.0


class OwnRisk:
    """`published` holds the graph's own `COLUMNS`. Nobody may write to `values`."""

    def __init__(self, values: Floats, published: dict[str, Floats]) -> None:
        self.values, self.published = values, published

    @cached_property
    def checksum(self) -> str:
        return sha256(self.values.tobytes()).hexdigest()

    def added(self, column: str) -> Floats:
        """Return what it adds to one of the `COLUMNS`, which is negative where it is less."""
        return self.values - self.published[column]

    def lifts_cap(self, edges: Ints, share: Floats) -> bool:
        """Whether a trip with this shortest route may be much lonelier than that route by night.

        Otherwise the cap could hold a walker to the very street that the caller has marked.
        """
        usual = np.maximum(*(self.published[column][edges] for column in COLUMNS))
        return bool(self.values[edges] @ share > _MUCH_RAISED * (usual @ share))
