"""The cheapest mix of teams that reaches each rate of detection."""

import numpy as np

from airward.arrays import FloatArray

_TOLERANCE = 1e-9
# Small enough that cost only breaks ties, or detection does.
_TIE_BREAK = 1e-6


class CheapestMixes:
    """The corners of the curve of cost against the detection of the worst-detected method.

    `rates` is by team and attack method. Each corner maximizes detection less a price of cost,
    at the price that the two corners beside it suggest. A blend of two corners detects at least
    the blend of their rates.
    """

    def __init__(self, rates: FloatArray, costs: FloatArray) -> None:
        self._rates, self._costs = rates, costs / (costs.max() or 1)
        ends = self._best(_TIE_BREAK, 1), self._best(1, _TIE_BREAK)
        self._corners = np.array([ends[0], *self._between(*ends), ends[1]])
        self._reached = np.maximum.accumulate((self._corners @ rates).min(axis=1))

    def reaching(self, detection: FloatArray) -> FloatArray:
        """A mix for each rate. Beyond what any mix reaches, it is the strongest."""
        wanted = np.clip(detection, self._reached[0], self._reached[-1])
        mixes = np.column_stack([np.interp(wanted, self._reached, t) for t in self._corners.T])
        mixes[mixes < _TOLERANCE] = 0
        return mixes / mixes.sum(axis=1, keepdims=True)

    def _between(self, weak: FloatArray, strong: FloatArray) -> list[FloatArray]:
        gain, cost = self._point(strong) - self._point(weak)
        if min(gain, cost) <= _TOLERANCE:
            return []
        middle = self._best(cost, gain)
        if (self._point(middle) - self._point(weak)) @ [cost, -gain] <= _TOLERANCE:
            return []
        return [*self._between(weak, middle), middle, *self._between(middle, strong)]

    def _point(self, mix: FloatArray) -> FloatArray:
        return np.array([(mix @ self._rates).min(), mix @ self._costs])

    def _best(self, per_detection: float, per_cost: float) -> FloatArray:
        teams, methods = self._rates.shape
        if methods == 1:
            worth = per_detection * self._rates[:, 0] - per_cost * self._costs
            return np.eye(teams)[worth.argmax()]
        # Imported only here, since most processes never need it and it is slow to load.
        from scipy.optimize import linprog

        # The variables are the mix, and its detection of the worst-detected method.
        found = linprog(
            np.append(per_cost * self._costs, -per_detection) / min(per_cost, per_detection),
            A_ub=np.column_stack([-self._rates.T, np.ones(methods)]),
            b_ub=np.zeros(methods),
            A_eq=[[1] * teams + [0]],
            b_eq=[1],
        )
        return np.maximum(found.x[:teams], 0)
