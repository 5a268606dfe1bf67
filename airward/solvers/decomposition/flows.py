"""Splits a fractional flow into whole flows with that mean, as Birkhoff and von Neumann do."""

import numpy as np

from airward.arrays import BitArray, FloatArray, IntArray
from airward.solvers.core.bitsets import bit
from airward.solvers.core.kernels import kernel
from airward.solvers.core.tolerances import LP_TOLERANCE

# A numerator this near a whole number is taken to be that number.
_WHOLE_NUMERATOR = 1e-4


class FlowNetwork:
    """Edges from `tail` to `head`. Flow is conserved at every node, up to a whole supply."""

    def __init__(self, tail: IntArray, head: IntArray, nodes: int) -> None:
        # Strided arrays would compile the kernels a second time.
        self.tail, self.head = np.ascontiguousarray(tail), np.ascontiguousarray(head)
        self.nodes = nodes
        ends = np.concatenate([tail, head])
        self._edges = np.argsort(ends, kind="stable") % max(len(tail), 1)
        self._starts = np.concatenate([[0], np.cumsum(np.bincount(ends, minlength=nodes))])

    def outflow(self, flow: IntArray) -> IntArray:
        """What each node sends, less what it receives."""
        net = np.zeros(self.nodes, np.int64)
        np.add.at(net, self.tail, flow)
        np.subtract.at(net, self.head, flow)
        return net

    def rounded(
        self, amounts: FloatArray, supply: IntArray, total: int
    ) -> tuple[IntArray, IntArray] | None:
        """An exactly conserved flow near `amounts`, as whole parts and numerators over `total`.

        Each edge stays between the floor and the ceiling of its amount. None means that there is no
        such flow, because `amounts` is too far from being conserved.
        """
        whole = np.floor(amounts + LP_TOLERANCE).astype(np.int64)
        scaled = np.where(amounts - whole > LP_TOLERANCE, amounts - whole, 0) * total
        fraction = np.rint(scaled).astype(np.int64)
        unsent = (supply - self.outflow(whole)) * total - self.outflow(fraction)
        # First let each numerator move only to its floor or ceiling; failing that, further.
        nearest = np.floor(scaled + _WHOLE_NUMERATOR), np.ceil(scaled - _WHOLE_NUMERATOR)
        for low, high in nearest, (np.zeros(len(scaled)), (scaled > 0) * total):
            limits = low.astype(np.int64), high.astype(np.int64)
            if _route(self.tail, self.head, self._starts, self._edges, fraction, *limits, unsent):
                return whole + fraction // total, fraction % total
        return None

    def split(self, fraction: IntArray, total: int) -> tuple[IntArray, BitArray]:
        """Flows of zeros and ones, with weights that sum to `total` and give each `fraction`.

        Returns the weights and, for each edge, a bit for each flow. There is at most one flow
        more than there are edges.
        """
        unsent = self.outflow(fraction) // total
        return _peel(
            self.tail, self.head, self._starts, self._edges, fraction.copy(), unsent, total
        )


@kernel
def _route(
    tail: IntArray,
    head: IntArray,
    starts: IntArray,
    edges: IntArray,
    flow: IntArray,
    low: IntArray,
    high: IntArray,
    unsent: IntArray,
) -> bool:
    """Change `flow` along shortest augmenting paths, until no node has a surplus in `unsent`.

    Each edge stays within `low` and `high`. Returns False if some surplus cannot be sent.
    """
    visited = np.zeros(len(unsent), np.int64)
    arrival, queue = np.empty(len(unsent), np.int64), np.empty(len(unsent), np.int64)
    visit = 0
    for source in range(len(unsent)):
        while unsent[source] > 0:
            visit += 1
            visited[source], queue[0] = visit, source
            front, back, sink = 0, 1, -1
            while front < back and sink < 0:
                node = queue[front]
                front += 1
                for place in range(starts[node], starts[node + 1]):
                    edge = edges[place]
                    other = tail[edge] + head[edge] - node
                    has_room = (
                        flow[edge] < high[edge] if tail[edge] == node else flow[edge] > low[edge]
                    )
                    if has_room and visited[other] != visit:
                        visited[other], arrival[other], queue[back] = visit, edge, other
                        back += 1
                        if unsent[other] < 0:
                            sink = other
                            break
            if sink < 0:
                return False
            amount, node = min(unsent[source], -unsent[sink]), sink
            while node != source:
                edge = arrival[node]
                room = high[edge] - flow[edge] if head[edge] == node else flow[edge] - low[edge]
                amount, node = min(amount, room), tail[edge] + head[edge] - node
            node = sink
            while node != source:
                edge = arrival[node]
                flow[edge] += amount if head[edge] == node else -amount
                node = tail[edge] + head[edge] - node
            unsent[source] -= amount
            unsent[sink] += amount
    return True


@kernel
def _peel(
    tail: IntArray,
    head: IntArray,
    starts: IntArray,
    edges: IntArray,
    owed: IntArray,
    unsent: IntArray,
    left: int,
) -> tuple[IntArray, BitArray]:
    """Take whole flows off the fractional one, each with the largest weight that is possible.

    `left` is the weight not yet given out, and `owed` is how much of it must use each edge. An edge
    that is owed none of it, or all, is pinned at 0 or 1 for good. Each step finds a whole flow
    that respects the pins, and uses it until one more edge is pinned.
    """
    most = min(len(owed) + 1, left)
    weights = np.empty(most, np.int64)
    bits = np.zeros((len(owed), (most + 63) // 64), np.uint64)
    flow, low, high = np.zeros_like(owed), np.zeros_like(owed), np.ones_like(owed)
    count = 0
    while left:
        for edge in range(len(owed)):
            if owed[edge] == 0 or owed[edge] == left:
                pinned = 1 if owed[edge] else 0
                unsent[tail[edge]] -= pinned - flow[edge]
                unsent[head[edge]] += pinned - flow[edge]
                flow[edge] = low[edge] = high[edge] = pinned
        if not _route(tail, head, starts, edges, flow, low, high, unsent):
            raise ValueError("the fractions are not a flow")
        weight = left
        for edge in range(len(owed)):
            weight = min(weight, owed[edge] if flow[edge] else left - owed[edge])
        for edge in range(len(owed)):
            if flow[edge]:
                owed[edge] -= weight
                bits[edge, count >> 6] |= bit(count)
        weights[count] = weight
        count += 1
        left -= weight
    return weights[:count], bits[:, : (count + 63) // 64]
