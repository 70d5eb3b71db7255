"""Which stations a circle holds.

Flagged stations are dropped before the cut to the nearest, so neighbours change as the test
goes on. The kernel therefore searches a tree of bounding boxes afresh for every circle.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from seavet.core.arrays import Floats, Integers
from seavet.core.compiled import kernel
from seavet.methods.spatial.field import Rules
from seavet.methods.spatial.selection import ranked_pair

_LEAF_SIZE = 32


class Tree(NamedTuple):
    """Node 1 is the root, and node i has the children 2i and 2i + 1."""

    boxes: Floats  # for each node, the lowest x, y, z and then the highest
    edges: Integers  # where each leaf's stations start and end
    reach: Floats  # for each station, a guess at the squared distance needed per neighbour
    found: Integers  # working space, as is the rest
    distances: Floats
    scratch: Floats


def spatial_order(points: Floats) -> Integers:
    """An order in which each half, quarter and so on lies together."""
    if len(points) <= _LEAF_SIZE:
        return np.arange(len(points))
    return cKDTree(points, leafsize=_LEAF_SIZE // 2).indices


def build_tree(points: Floats) -> Tree:
    """The search tree of points that are in `spatial_order`."""
    count = len(points)
    edges = np.array([0, count])
    while count > _LEAF_SIZE * (len(edges) - 1):
        edges = np.sort(np.concatenate([edges, (edges[:-1] + edges[1:]) // 2]))
    width = len(edges) - 1
    boxes = np.zeros((2 * width, 6))
    if count:
        boxes[width:, :3] = np.minimum.reduceat(points, edges[:-1])
        boxes[width:, 3:] = np.maximum.reduceat(points, edges[:-1])
    diagonals = ((boxes[width:, 3:] - boxes[width:, :3]) ** 2).sum(axis=1)
    reach = np.repeat(diagonals / (3 * _LEAF_SIZE), np.diff(edges))
    while width > 1:
        children = boxes[width : 2 * width].reshape(-1, 2, 6)
        boxes[width // 2 : width, :3] = children[:, :, :3].min(axis=1)
        boxes[width // 2 : width, 3:] = children[:, :, 3:].max(axis=1)
        width //= 2
    found = np.empty(count + 1, dtype=np.int64)
    return Tree(boxes, edges, reach, found, np.empty(count + 1), np.empty(count))


@kernel
def find_members(
    table: Floats,
    tree: Tree,
    rules: Rules,
    left_at: Integers,
    step: int,
    centre: int,
    members: Integers,
) -> tuple[int, int]:
    """Fill `members` with the circle's stations: the outer ring, the inner circle, the centre.

    A station counts unless it left the pool before `step`. Returns how many lie in the outer
    ring alone, and how many there are in all.
    """
    found, distances, scratch = tree.found, tree.distances, tree.scratch
    wanted = rules.most - 1
    reach = min(max(tree.reach[centre] * rules.most, 1e-6), rules.outer)
    while True:
        count = _within(table, tree, left_at, step, centre, reach)
        if count >= wanted or reach >= rules.outer:
            break
        reach = min(2 * reach, rules.outer)
    if count > wanted > 0:
        for i in range(count):
            scratch[i] = distances[i]
        reach = ranked_pair(scratch[:count], wanted - 1)[0]
    ties = wanted  # the places left for stations exactly at the limit
    for i in range(count):
        ties -= distances[i] < reach
    kept = 0
    for i in range(count):
        distance = distances[i]
        found[kept], distances[kept] = found[i], distance
        tied = distance == reach
        kept += (distance < reach) | (tied & (ties > 0))
        ties -= tied
    ring = 0
    for i in range(kept):
        members[ring] = found[i]
        ring += distances[i] > rules.inner
    total = ring
    for i in range(kept):
        members[total] = found[i]
        total += distances[i] <= rules.inner
    members[total] = centre
    return ring, total + 1


@kernel
def _within(
    table: Floats, tree: Tree, left_at: Integers, step: int, centre: int, reach: float
) -> int:
    boxes, edges, found, distances = tree.boxes, tree.edges, tree.found, tree.distances
    x, y, z = table[centre, 0], table[centre, 1], table[centre, 2]
    leaves, node, count = len(edges) - 1, 1, 0
    while node:
        dx = max(boxes[node, 0] - x, x - boxes[node, 3], 0.0)
        dy = max(boxes[node, 1] - y, y - boxes[node, 4], 0.0)
        dz = max(boxes[node, 2] - z, z - boxes[node, 5], 0.0)
        if dx * dx + dy * dy + dz * dz <= reach:
            if node < leaves:
                node *= 2
                continue
            for i in range(edges[node - leaves], edges[node - leaves + 1]):
                dx, dy, dz = table[i, 0] - x, table[i, 1] - y, table[i, 2] - z
                distance = dx * dx + dy * dy + dz * dz
                found[count], distances[count] = i, distance
                count += (distance <= reach) & (left_at[i] >= step) & (i != centre)
        while node & 1:  # climb out of every finished right child, then go to the sibling
            node >>= 1
        node += node > 0
    return count
