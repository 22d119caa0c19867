"""Random graphs with all that real maps have: loops, parallel edges and zero lengths."""

import numpy as np

from wayscore.routing.network import make_network


def random_network(seed, *, nodes=9, edges=26):
    """Return a network, and a whole-numbered score for each edge."""
    random = np.random.default_rng(seed)
    x, y = random.integers(0, 5, (2, nodes)) * 100.0
    tail, head = random.integers(0, nodes, (2, edges))
    stretch = random.choice([1.0, 1.0, 1.2, 1.7], edges)
    length_m = np.hypot(x[tail] - x[head], y[tail] - y[head]) * stretch
    return make_network(tail, head, length_m, x, y), random.integers(0, 16, edges).astype(float)


def simple_paths(network, source, target, *, banned=()):
    """Yield every loop-free path as a list of edges."""
    if source == target:
        yield []
        return
    for edge in np.flatnonzero(network.tail == source):
        if network.head[edge] not in (*banned, source):
            for rest in simple_paths(network, network.head[edge], target, banned=(*banned, source)):
                yield [edge, *rest]


def assert_simple_path(tails, heads, source, target):
    nodes = [source, *heads]
    assert list(tails) == nodes[:-1]
    assert nodes[-1] == target
    assert len(set(nodes)) == len(nodes)


def assert_sound(route, edges, overhead):
    """The route is connected, loop-free and within its budget."""
    taken, direct = (edges.iloc[list(r.edge_ids)] for r in (route, route.shortest))
    assert_simple_path(taken["u"], taken["v"], direct["u"].iloc[0], direct["v"].iloc[-1])
    assert abs(taken["length_m"].sum() - route.length_m) < 1e-6
    assert route.length_m <= route.shortest_length_m * (1 + overhead / 100) + 1e-6
