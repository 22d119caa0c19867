"""What all the requests on a graph share. It is made when it is first needed."""

from functools import cached_property
from weakref import WeakKeyDictionary

from wayscore.routing.batch.hierarchy.contraction import Hierarchy, contract
from wayscore.routing.batch.hierarchy.legs import LegFinder
from wayscore.routing.streets import StreetArrays
from wayscore.routing.topology import Topology


class Prepared:
    def __init__(self, topology: Topology) -> None:
        self.topology, self.legs = topology, LegFinder(topology)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return contract(self.legs.tail, self.topology.head, len(self.topology.place))


_PREPARED = WeakKeyDictionary[StreetArrays, Prepared]()


def prepared(streets: StreetArrays) -> Prepared:
    if streets not in _PREPARED:
        _PREPARED[streets] = Prepared(streets.topology)
    return _PREPARED[streets]
