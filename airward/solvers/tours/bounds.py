"""Chooses the relaxations that bound a game: the most detailed that are not too much work."""

import numpy as np

from airward.arrays import FloatArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.tours.dual.chains import Chain, nodes_priced, pooled_chains, separate_chains
from airward.solvers.tours.dual.descent import Estimate, descend, prove
from airward.solvers.tours.dual.incumbent import TourIncumbent
from airward.solvers.tours.dual.relaxation import Relaxation
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.pricing.lanes import WIDTH
from airward.solvers.tours.search.prices import Prices

# The bound for separate bases may lengthen a tour by one part in this many. The finest is first.
_ROUNDING_STEPS = 48, 24, 12, 6, 3


def first_bound(instance: Instance, incumbent: TourIncumbent, monitor: Monitor) -> Estimate:
    """Bound the game with all the bases pooled, and return the weights that were found.

    The first descent ignores long rests. Where they matter, a second descent allows for them,
    unless it would be too much work.
    """
    params, pooled = monitor.params.tours, _pooled(instance, monitor)
    rested = _with_long_rests(instance, monitor)
    first = params.before_long_rests if rested else params.bound
    estimate = descend(pooled, None, monitor, incumbent.keep_proof, first)
    if not rested or monitor.expired() or incumbent.bound == np.inf:
        return estimate
    start = prove(rested, estimate.weights, rested.rates_like(pooled, estimate.rates))
    return descend(rested, start, monitor, incumbent.keep_proof, params.long_rests)


def first_prices(instance: Instance, estimate: Estimate | None, monitor: Monitor) -> Prices:
    """The search's first prices. They come from the bound's weights, which `estimate` holds.

    If a few flights alone set the bound, its weights say nothing about the other flights. A new
    descent then finds weights with a cap on each. That also happens if there is no `estimate`.
    """
    params = monitor.params.tours
    if estimate is None or estimate.weights.max() > params.lesser_flights.highest_weight:
        relaxation = _pooled(instance, monitor)
        estimate = descend(relaxation, None, monitor, params=params.lesser_flights)
    return Prices(instance, estimate, params.prices)


def _pooled(instance: Instance, monitor: Monitor) -> Relaxation:
    params = monitor.params.tours.bound
    chains = pooled_chains(instance, params.most_window_ends)
    is_small = nodes_priced(instance.network, chains) <= params.fine_grid_nodes
    is_final = not instance.network.rules.long_rest
    return Relaxation(
        instance,
        chains,
        WIDTH * (4 if is_small and is_final else 1),
        monitor.params.tours.search.threads,
    )


def _with_long_rests(instance: Instance, monitor: Monitor) -> Relaxation | None:
    """The pooled relaxation with long rests. None if nobody needs one, or it is too much work."""
    params = monitor.params.tours.long_rests
    chains = (
        pooled_chains(instance, params.most_window_ends, params.block_steps)
        if instance.network.rules.long_rest
        else []
    )
    matters = any(layer.long_rest for chain in chains for layer in chain.layers)
    if matters and _work(instance, chains) <= params.iteration_nodes:
        return Relaxation(instance, chains, WIDTH, monitor.params.tours.search.threads)
    return None


def _work(instance: Instance, chains: list[Chain]) -> int:
    """The work of pricing the chains once, in nodes. Setting up a layer counts as 2,000 nodes."""
    return nodes_priced(instance.network, chains) + 2000 * sum(len(c.layers) for c in chains)


def tighten(
    instance: Instance,
    prices: Prices,
    losses: FloatArray,
    incumbent: TourIncumbent,
    monitor: Monitor,
) -> None:
    """Try for a better bound, by pricing each base apart and limiting the length of tours.

    `losses` and `prices` are those of a nearly finished plan, and suggest weights to start from.
    """
    params = monitor.params.tours.bound
    is_loose = incumbent.best is None or incumbent.gap_at(incumbent.level) > params.loose_gap
    # If one small base or a few remote flights set the level, those are the plan's worst flights.
    # Weights on them alone may then prove a good bound.
    blocking = 1.0 * (
        losses >= losses.max() - params.blocking_share * (losses.max() - prices.level)
    )
    proof = incumbent.proof
    candidates = [
        (proof.weights, proof.rates),
        (blocking, 0 * proof.rates),
        (blocking * prices.bonus, 0 * proof.rates),
    ]
    source = proof.relaxation
    budget = params.iteration_nodes if is_loose else params.cheap_iteration_nodes
    if coarse := _finest(instance, budget, monitor):
        proofs = (prove(coarse, y, coarse.rates_like(source, rates)) for y, rates in candidates)
        start = max(proofs, key=lambda proof: proof.level)
        estimate = descend(coarse, start, monitor, incumbent.keep_proof)
        candidates, source = [(estimate.weights, estimate.rates)], coarse
    if is_loose and (
        fine := _finest(instance, params.evaluation_nodes // len(candidates), monitor)
    ):
        for weights, rates in candidates:
            if not monitor.expired():
                incumbent.keep_proof(prove(fine, weights, fine.rates_like(source, rates)))
                monitor.report("bounding")


def _finest(instance: Instance, most_nodes: int, monitor: Monitor) -> Relaxation | None:
    for steps in _ROUNDING_STEPS:
        chains = separate_chains(instance, monitor.params.tours.bound.most_window_ends, steps)
        if (nodes := _work(instance, chains)) <= most_nodes:
            lanes = WIDTH * (2 if 2 * nodes <= most_nodes else 1)
            return Relaxation(instance, chains, lanes, monitor.params.tours.search.threads)
    return None
