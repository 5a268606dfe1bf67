"""The three methods. Each yields between steps, so that the parts of a game can take turns."""

from collections.abc import Callable, Iterator

import numpy as np

from airward.arrays import FloatArray
from airward.errors import NoPlanFound
from airward.plans.lottery import Lottery
from airward.solvers import packing
from airward.solvers.column_generation.loop import ColumnGeneration
from airward.solvers.core.incumbent import Search
from airward.solvers.decomposition import bihierarchy, cell_classes
from airward.solvers.formulations.base import Form
from airward.solvers.lotteries.decorrelate import stirred
from airward.solvers.lp.marginal import Marginals
from airward.solvers.rand import sampling

_SEED_SAMPLES = 200
# With fewer targets than this, column generation is the quicker way up.
_CLIMBED_TARGETS = 250
# The bi-hierarchy test compares every two constraints that share a cell.
_MOST_COMPARISONS = 50_000_000


def _auto(form: Form, search: Search) -> Iterator[None]:
    start = search.best if form.shortcut(search) else _from_marginals(search)
    yield
    if (
        not search.done
        and search.problem.is_packing
        and len(search.problem.least) > _CLIMBED_TARGETS
    ):
        yield from packing.climb(search)
        start = start if search.best is None else search.best
    if not search.done and not (search.best is not None and search.monitor.expired()):
        yield from ColumnGeneration(search, start, tuned=True).run()


def _from_marginals(search: Search) -> Lottery | None:
    """Offer the plans that come straight from the LP. Returns deployments to go on from."""
    problem, monitor = search.problem, search.monitor
    marginals = Marginals(search)
    marginals.lift()
    mean, start = marginals.mean, None
    if problem.is_packing:
        monitor.report("packing")
        start = packing.pack(
            search, np.zeros(problem.cells) if mean is None else mean, marginals.promised
        )
        search.consider(start, shuffled=True)
    if mean is None or search.done:
        return start
    if (exact := _split(search, mean)) is not None:
        search.consider(exact)
        return exact
    if start is None and (start := cell_classes.plan_by_classes(search)) is not None:
        search.consider(start)
    if start is None and sampling.objection(problem) is None:
        start = sampling.sample_batch(
            problem, mean, sampling.equality_sampler, _SEED_SAMPLES, monitor
        )
        if start is not None:
            search.consider(start)
    return start


def _split(search: Search, mean: FloatArray) -> Lottery | None:
    problem = search.problem
    if (np.bincount(problem.matrix.indices) ** 2).sum() > _MOST_COMPARISONS:
        return None
    family = bihierarchy.two_families(problem)
    return None if family is None else bihierarchy.split_exactly(problem, family, mean)


def _exact(form: Form, search: Search) -> Iterator[None]:
    Marginals(search)
    yield from ColumnGeneration(search, tuned=False).run()


def _rand(form: Form, search: Search) -> Iterator[None]:
    problem, monitor = search.problem, search.monitor
    sampling.require_applicable(problem)
    if (mean := Marginals(search).mean) is not None:
        batch = sampling.sample_batch(problem, mean, form.sampler, monitor.options.samples, monitor)
        if batch is None:
            raise form.conflict(monitor) or NoPlanFound(
                f"The rand method could not repair {sampling.FAILURES_IN_A_ROW} samples in a row. "
                "Use auto, which finds a plan whenever there is one."
            )
        search.consider(batch, shuffled=True)
    yield


METHODS: dict[str, Callable[[Form, Search], Iterator[None]]] = {
    "auto": _auto,
    "exact": _exact,
    "rand": _rand,
}


def finish(search: Search) -> None:
    """Break needless ties between assignments, and for `auto` leave nothing idle."""
    if search.shuffled or search.best is None:
        return
    problem, monitor = search.problem, search.monitor
    lottery = stirred(problem, search.best, monitor.rng)
    if problem.is_packing and monitor.options.method == "auto":
        lottery = packing.topped_up(problem, lottery, monitor.rng)
    search.consider(lottery, shuffled=True)
