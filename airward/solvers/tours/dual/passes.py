"""The passes of pricing over one chain: backward for its values, and forward for its flow."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.tours.network import Network, airport_count, first_nodes
from airward.solvers.tours.dual.chains import Chain
from airward.solvers.tours.pricing.flow import flow
from airward.solvers.tours.pricing.labels import (
    NO_WAY,
    ZERO,
    Labels,
    Layer,
    empty_labels,
    grid_step,
    label,
)
from airward.solvers.tours.pricing.lanes import Float32Array

# The arguments of `label`, which are the first ones of `flow` too.
_Pass = tuple[
    Network, Layer, Float32Array, Float32Array, BoolArray, Float32Array, np.float32, Labels
]


class _Places(NamedTuple):
    """The nodes at which a chain's teams can be waiting before or between its layers.

    `starts` and `anywhere` are indexes into `nodes`. `starts` has the first node for each entry of
    the chain's `count`. `anywhere` has each airport's first node, for teams that may start
    anywhere.

    For a team that waits at `nodes[i]`, `entries[j][i]` is the first departure from that airport
    that it can take in layer j.
    """

    nodes: IntArray
    starts: IntArray
    anywhere: IntArray
    entries: list[IntArray]


class ChainPricer:
    """Prices chains, in arrays that belong to one thread. It rounds the ends of duties up."""

    def __init__(self, network: Network, lanes: int) -> None:
        self._network, self._round_up = network, grid_step(network.rules, lanes) - 1
        self._labels, self._teams = empty_labels(network, lanes), empty_labels(network, lanes)
        self._later, self._finished = np.zeros((2, len(network.origin)), np.float32)
        self._places = cache(lambda chain: _places(network, chain))
        # `send` fills these in for the handover. By node, they count the teams who skip the chain's
        # first layer, and the teams who are home and rested after flying in it.
        self.stayed, self.returned = np.zeros((2, len(network.origin)))

    def best(self, chain: Chain, prize: Float32Array, clock: Float32Array) -> FloatArray:
        """The most that one team can collect, for each entry of the chain's `count`."""
        _, starts, anywhere, _ = self._places(chain)
        values = self._backward(chain, _open_to(chain, prize), clock, ZERO)[0][0]
        return np.where(chain.ready < 0, values[anywhere].max(initial=0), values[starts])

    def send(
        self, chain: Chain, prize: Float32Array, clock: Float32Array, heat: np.float32
    ) -> tuple[Float32Array, Float32Array]:
        """Price the chain with a smooth max at the temperature `heat`, and send its teams through.

        Returns two arrays by node: the teams aboard, and the duties that begin and end with it.
        """
        (nodes, starts, anywhere, entries), prize = self._places(chain), _open_to(chain, prize)
        aboard, duties = np.zeros_like(prize), np.zeros_like(clock)
        values, entering = self._backward(chain, prize, clock, heat)
        at_home = np.bincount(starts, chain.count * (chain.ready >= 0), len(nodes))
        if len(anywhere):
            free = chain.count[chain.ready < 0].sum()
            np.add.at(at_home, anywhere, free * softmax(values[0][anywhere] / heat))
        for place, entry in enumerate(entries):
            arguments = self._arguments(chain, place, prize, clock, values[place + 1], heat)
            # The labels are still those of the first layer, which was priced last.
            if place:
                label(*arguments)
            leaving = at_home * expit((entering[place] - values[place + 1]) / heat)
            self._teams.rested[:] = np.bincount(entry, leaving, len(prize))
            flow(*arguments, self._teams, self._finished, aboard, duties)
            if not place and chain.prized:
                self.stayed[nodes], self.returned[nodes] = at_home - leaving, self._finished[nodes]
            at_home += self._finished[nodes] - leaving
            self._finished[nodes] = 0
        self._later[nodes] = self._finished[:] = 0
        return aboard, duties

    def _backward(
        self, chain: Chain, prize: Float32Array, clock: Float32Array, heat: np.float32
    ) -> tuple[list[FloatArray], list[FloatArray]]:
        """Price the chain's layers from the last to the first.

        Returns two lists, each with an array over `_Places.nodes` for each layer. `values[j]` is
        the most that a team waiting at the node can collect in layer j and all later layers.
        `entering[j]` is the same for a team that may not skip layer j. `values` ends with one more
        array, of zeros.
        """
        nodes, _, _, entries = self._places(chain)
        values: list[FloatArray] = [np.zeros(len(nodes))]
        entering: list[FloatArray] = []
        for place in reversed(range(len(entries))):
            label(*self._arguments(chain, place, prize, clock, values[0], heat))
            entering.insert(0, own := self._labels.rested[entries[place]].astype(float))
            if heat:
                values.insert(0, heat * np.logaddexp(own / heat, values[0] / heat))
            else:
                values.insert(0, np.maximum(own, values[0]))
        self._later[nodes] = 0
        return values, entering

    def _arguments(
        self,
        chain: Chain,
        place: int,
        prize: Float32Array,
        clock: Float32Array,
        later: FloatArray,
        heat: np.float32,
    ) -> _Pass:
        self._later[self._places(chain).nodes] = later
        layer = chain.layers[place]._replace(round_up=self._round_up)
        if chain.prized:
            prize = np.where(chain.prized[place], prize, np.minimum(prize, 0))
        return self._network, layer, prize, clock, chain.home, self._later, heat, self._labels


def _places(network: Network, chain: Chain) -> _Places:
    start, last = chain.layers[0].start, len(network.origin) - 1
    airports = np.arange(airport_count(network))
    starts = first_nodes(network, chain.group, np.maximum(chain.ready, start))
    anywhere = first_nodes(network, airports if (chain.ready < 0).any() else airports[:0], start)
    between = np.flatnonzero(chain.home[network.origin]) if chain.layers[1:] else starts
    nodes = np.unique(np.concatenate([starts, anywhere, between, [last]])).astype(np.int64)
    entries = []
    for layer in chain.layers:
        entry = np.maximum(
            nodes, first_nodes(network, airports, layer.start)[network.origin[nodes]]
        )
        entries.append(np.where(network.departure[entry] < layer.deadline, entry, last))
    return _Places(nodes, np.searchsorted(nodes, starts), np.searchsorted(nodes, anywhere), entries)


def _open_to(chain: Chain, prize: Float32Array) -> Float32Array:
    return prize if chain.closed is None else np.where(chain.closed, NO_WAY, prize)
