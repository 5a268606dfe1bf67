"""The linear program that shares a checkpoint's teams among pools of passengers."""

import numpy as np

from airward.arrays import IntArray
from airward.errors import Infeasible
from airward.solvers.core.monitor import Monitor
from airward.solvers.lp.highs import Program
from airward.solvers.lp.infeasibility import listed
from airward.solvers.screening.arrays import Checkpoint


class Staffing:
    """Every pool is screened within capacity. What makes a staffing good is added elsewhere.

    A pool is a set of categories from one queue; `pool` gives each category's.
    """

    def __init__(self, checkpoint: Checkpoint, pool: IntArray, monitor: Monitor) -> None:
        self.checkpoint, self.pool = checkpoint, pool
        self.program = program = Program(monitor)
        self.first = np.unique(pool, return_index=True)[1]
        self.sizes = np.bincount(pool, checkpoint.passengers)
        self.everyone = everyone = float(self.sizes.sum())
        pools, teams, windows = len(self.sizes), checkpoint.teams, checkpoint.windows
        grid = np.arange(checkpoint.capacity.size).reshape(checkpoint.capacity.shape)
        room = self.sizes[:, None] * checkpoint.allowed[checkpoint.level[self.first]]

        self.amounts = program.add_columns(room.size, room.ravel()).reshape(pools, teams)
        self.totals = program.add_columns(windows * teams, everyone)
        self.carried = program.add_columns(grid.size, everyone * checkpoint.may_overflow.ravel())
        self.shortfalls = program.add_columns(grid.size, 0)

        program.add_terms(
            pools, self.sizes, self.sizes, (np.arange(pools)[:, None], self.amounts, 1.0)
        )
        slot = np.arange(windows * teams).reshape(windows, teams)
        program.add_terms(
            slot.size,
            0,
            0,
            (slot[checkpoint.window[self.first]], self.amounts, 1.0),
            (slot.ravel(), self.totals, -1.0),
        )
        resource, team = np.nonzero(checkpoint.uses)
        self.capacity_rows = program.add_terms(
            grid.size,
            -np.inf,
            checkpoint.capacity.ravel(),
            (grid[resource], self.totals[slot.T[team]], 1.0),
            (grid[:, 1:], self.carried[grid[:, :-1]], 1.0),
            (grid, self.carried[grid], -1.0),
            (grid, self.shortfalls[grid], -1.0),
        )


def find_shortage(checkpoint: Checkpoint, monitor: Monitor) -> Infeasible | None:
    """The least extra capacity that would let everyone be screened, if any is needed."""
    if not len(checkpoint.passengers):
        return None
    staffing = Staffing(checkpoint, checkpoint.queue, monitor)
    program = staffing.program
    program.set_column_bounds(staffing.shortfalls, 0, staffing.everyone)
    program.set_objective(staffing.shortfalls, -1)
    program.set_integer(np.concatenate([staffing.totals, staffing.shortfalls]))
    solution = program.solve_mip(0.5, essential=True)
    if solution is None or solution.dual_bound > -0.5:
        return None
    short = np.rint(solution.x[staffing.shortfalls]).reshape(checkpoint.capacity.shape)
    faults = listed(
        f"{checkpoint.resource_name(resource, window)} is short by {short[resource, window]:,.0f} "
        f"(capacity {checkpoint.capacity[resource, window]:,})"
        for resource, window in np.argwhere(short).tolist()
    )
    message = f"Not every passenger can be screened: {faults}."
    if levels := [repr(level.id) for level in checkpoint.game.risk_levels if level.teams]:
        message += f" Standing orders limit the teams of risk level {', '.join(levels)}."
    return Infeasible(message)
