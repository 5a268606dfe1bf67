"""The Lagrangian bound, and the search for the weights that make it tight.

Give each flight f a weight y[f] >= 0, and let V be a ceiling on the weight that all the marshals
can collect. Every plan has sum(y * coverage) <= V, and a plan at level z has coverage >= need(z).
So no plan is lower than the least z with sum(y * need(z)) <= V, whatever the weights are.

The best weights minimize a convex function. Once pricing uses a smooth max, that function has a
gradient: each flight's coverage minus its need. Descent with momentum follows the gradient while
the temperature falls. The same descent finds the rates of `hour_prices`, whose gradient is the
hours allowed minus the hours worked.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from airward.arrays import FloatArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import COARSE, ROUNDOFF
from airward.solvers.core.tour_params import BoundParams
from airward.solvers.tours.dual.hour_prices import LEG
from airward.solvers.tours.dual.relaxation import Relaxation
from airward.solvers.tours.model.instance import Demand
from airward.solvers.tours.pricing.labels import NO_WAY

# The level moves only part of the way to its estimate, which swings in the first iterations.
_LEVEL_DAMPING = 0.3
_LARGEST_LOG_RATIO = 2.0
_STEP_GROWTH = 1.05
_PROOF_INTERVAL = 10
# The seconds of grace that are left for building a first plan.
_GRACE_KEPT = 2.5


@dataclass(frozen=True, eq=False)
class Proof:
    """No plan has a level under `level`. It is infinite if no plan obeys the orders."""

    level: float
    weights: FloatArray
    # The prices on hours. Their order and meaning are those of `relaxation`.
    rates: FloatArray
    relaxation: Relaxation | None
    # By group: how much one more marshal would lower the level, at these weights.
    worth: FloatArray


@dataclass(frozen=True, eq=False)
class Estimate:
    """Weights, and the level of the smooth relaxation at them. It proves nothing."""

    weights: FloatArray
    level: float
    rates: FloatArray
    # The mean price of a minute of duty.
    rate: float
    # The time ran out before `fewest_iterations` were done.
    cut_short: bool = False


def prove(relaxation: Relaxation, weights: FloatArray, rates: FloatArray) -> Proof:
    demand = relaxation.instance.demand
    weights, totals = relaxation.ceiling(weights, rates)
    level, slope = _lowest_level(demand, weights, totals.sum())
    counts = np.array([max(len(group), 1) for group in relaxation.instance.layout.people])
    return Proof(
        level, weights, rates, relaxation, totals / counts / slope if slope else 0 * totals
    )


def _lowest_level(demand: Demand, weights: FloatArray, supply: float) -> tuple[float, float]:
    """The least level whose weighted need is within the supply, and the need's slope there.

    The need is convex and piecewise linear in the level, so Newton's steps never pass the answer.
    """
    if weights @ demand.minimum > supply * (1 + COARSE) + ROUNDOFF:
        return np.inf, 0.0
    level, slope = demand.lowest_level, 0.0
    while True:
        need = demand.need(level)
        active = need > demand.minimum
        excess = float(weights @ np.maximum(need, demand.minimum)) - supply
        if excess <= ROUNDOFF * (1 + supply) or not weights[active].any():
            return level, slope
        slope = float((weights[active] / demand.gain[active]).sum())
        if level + excess / slope == level:
            return level, slope
        level += excess / slope


def descend(
    relaxation: Relaxation,
    first: Proof | None,
    monitor: Monitor,
    found: Callable[[Proof], None] | None = None,
    params: BoundParams | None = None,
) -> Estimate:
    """Search for weights that prove a high level, and return the last weights.

    It starts from the weights of `first`, if given, which must be a proof from the same relaxation.
    If `found` is given, it is called with a proof every few iterations, and at the end.
    """
    instance, demand = relaxation.instance, relaxation.instance.demand
    params = params or monitor.params.tours.bound
    level, hot = max(float(np.median(demand.loss)), demand.lowest_level), params.warm
    weights: FloatArray
    allowed = relaxation.allowed.sum(axis=0)
    rates, flights = np.zeros(len(allowed)), len(demand.node)
    if first is not None and first.weights.any():
        scale = first.weights[first.weights > 0].mean()
        weights, rates = first.weights / scale, first.rates / scale
    else:
        level = min(level, (demand.lowest_level + demand.loss.max()) / 2)
        weights = ((demand.loss >= level) | (demand.minimum > 0)).astype(float)
        hot = params.hot
    # One vector holds the weights and then the rates, so that both take the same steps.
    point = np.concatenate([weights, rates])
    step, velocity = params.largest_step / 2, np.zeros(len(point))
    before: tuple[FloatArray, FloatArray] | None = None
    start, seconds = monitor.seconds, params.time_share * monitor.options.time_limit
    for iteration in range(1, params.iterations + 1):
        by_time = 1 if monitor.expired() else (monitor.seconds - start) / seconds
        by_time = min(by_time, iteration / params.fewest_iterations)
        progress = min(max(iteration / params.iterations, by_time), 1)
        temperature = hot * (params.cold / hot) ** progress
        ahead = np.maximum(point + params.momentum * velocity, 0)
        fare = params.outside_fare * temperature * (instance.days_outside > 0)
        prize = np.where(instance.banned, NO_WAY, -fare).astype(np.float32)
        prize[demand.node] = ahead[:flights]
        aboard, worked = relaxation.coverage(prize, ahead[flights:], temperature)
        covered = aboard[demand.node].astype(float)

        uncapped = ahead[:flights] * (weights < params.highest_weight)
        supply = uncapped @ covered + ahead[flights:] @ (allowed - worked)
        estimate = min(_lowest_level(demand, uncapped, supply)[0], demand.loss.max())
        level += (1 if iteration == 1 and hot < params.hot else _LEVEL_DAMPING) * (estimate - level)
        need = demand.need(level)
        need = np.where(demand.minimum > 0, np.maximum(need, demand.minimum), need)
        wanted = np.maximum(need, 0)
        # Spans that overlap raise the price of the same hours, so they share one step.
        sharing = np.maximum(relaxation.overlap @ ((rates > 0) | (worked > allowed)), 1)
        sharing /= params.rate_boost
        slope = np.concatenate([covered, -worked])
        if before is not None:
            moved = ahead - before[0]
            size = (moved * moved) @ (
                np.concatenate([wanted, allowed * sharing]) + params.smoothing
            )
            curvature = temperature * (moved @ (slope - before[1])) / max(size, ROUNDOFF)
            safe = params.step_safety / max(curvature, ROUNDOFF)
            step = float(np.clip(safe, step / 2, min(step * _STEP_GROWTH, params.largest_step)))
        before = ahead, slope
        # The step follows the log of need over coverage, as in Sinkhorn's scaling, and not their
        # difference. One step size then suits both large and small needs.
        high = np.concatenate([wanted, worked.clip(0)]) + params.smoothing
        low = np.concatenate([covered + wanted - need, allowed]) + params.smoothing
        change = np.clip(np.log(high / low), -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)
        change[flights:] /= sharing
        better = np.maximum(ahead + step * temperature * change, 0)
        if better[:flights] @ wanted > ROUNDOFF:
            better *= wanted.sum() / (better[:flights] @ wanted)
        better[:flights] = np.minimum(better[:flights], params.highest_weight)
        point, velocity = better, better - point
        weights, rates = point[:flights], point[flights:]

        last = progress == 1 or monitor.grace_left < _GRACE_KEPT
        if found and (last or iteration % _PROOF_INTERVAL == 1):
            found(prove(relaxation, weights, rates))
        monitor.report("bounding")
        if last:
            break
    most_worked = sum(worked[own].max() for own in relaxation.hours.values())
    rate = float(rates @ worked / max(most_worked, ROUNDOFF) / LEG)
    return Estimate(weights, level, rates, rate, iteration < params.fewest_iterations)
