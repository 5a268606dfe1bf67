"""Places a team's long rests at random, between the tours that it already has.

Any route that stays within the windows between those rests obeys the rule on long rests. Each sweep
places the rests anew, so they drift to the times at which the team is needed least.
"""

from airward.arrays import BitArray, IntArray
from airward.games.tours.network import Network, NodeArray
from airward.games.tours.rules import DAY, EVER, Rules
from airward.solvers.core.bitsets import below
from airward.solvers.core.kernels import inline, inner
from airward.solvers.tours.model.crew import Crew
from airward.solvers.tours.model.slots import list_duties
from airward.solvers.tours.search.ledgers import insert

# A window with less of the period than this is not worth the long rest that it takes.
_SHORTEST = 6 * 60
# The earliest that a new block may begin before the period.
_HEAD_START = 3 * DAY


@inner
def _blocks(network: Network, crew: Crew, team: int, legs: NodeArray, blocks: IntArray) -> int:
    """Write the start and end of each run of duties with no long rest. Returns their number."""
    size, ledgers = list_duties(network, crew.base[team], legs, blocks), crew.first_ledger
    for row in range(crew.first_duty[ledgers[team]], crew.first_duty[ledgers[team + 1]]):
        size = insert(blocks, size, crew.worked[row, 0], crew.worked[row, 1], crew.worked[row, 2])
    count = 0
    for duty in range(size):
        start, end = blocks[duty, 0], blocks[duty, 1]
        if not count or (
            blocks[duty, 2] and start - blocks[count - 1, 1] >= network.rules.long_rest
        ):
            blocks[count, 0], blocks[count, 1], count = start, end, count + 1
        blocks[count - 1, 1] = max(blocks[count - 1, 1], end)
    blocks[count, 0] = blocks[count, 1] = EVER
    return count


@inline
def _toward(state: BitArray, usual: int, other: int) -> int:
    """Half the time `usual`, a quarter `other`, and else a time between them."""
    luck = below(state, 4)
    between = min(usual, other) + below(state, abs(other - usual) + 1)
    return usual if luck < 2 else other if luck == 2 else between


@inline
def _next_free(rules: Rules, free: IntArray, moment: int) -> int:
    """The earliest report from this moment on."""
    for window in range(len(free)):
        if moment < free[window, 1]:
            return max(moment, free[window, 0] - rules.report)
    return EVER


@inline
def _next_days_off(rules: Rules, free: IntArray, moment: int) -> int:
    """The start of the team's next time off that is as long as a long rest, from `moment` on."""
    for window in range(len(free) - 1):
        start, end = free[window, 1] + rules.release, free[window + 1, 0] - rules.report
        if start >= moment and end - start >= rules.long_rest:
            return start
    return EVER


@inner
def work_windows(
    network: Network,
    crew: Crew,
    team: int,
    legs: NodeArray,
    period: tuple[int, int],
    state: BitArray,
    blocks: IntArray,
    found: IntArray,
) -> int:
    """Write the team's free windows, less its long rests, and return their number."""
    rules, free = network.rules, crew.windows[crew.first[team] : crew.first[team + 1]]
    longest, rest, count, block = rules.block, rules.long_rest, 0, 0
    _blocks(network, crew, team, legs, blocks)
    if len(legs):
        opens = _next_free(rules, free, period[0] - below(state, _HEAD_START))
    else:
        # Every stage of the cycle of work and rest is as likely at the period's start.
        opens = period[0] + rest - below(state, longest + rest)
    while min(opens, blocks[block, 0]) < period[1]:
        start, end = blocks[block, 0], blocks[block, 1]
        has_room = start - rest - max(opens, period[0]) >= _SHORTEST
        if has_room and (end - opens > longest or below(state, 2)):
            closes = min(opens + longest, start - rest, _next_days_off(rules, free, opens))
        else:
            opens, block = _toward(state, min(max(opens, end - longest), start), start), block + 1
            while blocks[block, 1] - opens <= longest and below(state, 4):
                end, block = blocks[block, 1], block + 1
            closes = min(opens + longest, blocks[block, 0] - rest, _next_days_off(rules, free, end))
            closes = _toward(state, closes, end) if closes > end else closes
        for window in range(len(free)):
            first = max(opens + rules.report, free[window, 0])
            last = min(closes - rules.release, free[window, 1])
            if first < last and count < len(found):
                found[count, 0], found[count, 1], count = first, last, count + 1
        opens = _next_free(
            rules, free, max(closes, blocks[block - 1, 1] if block else closes) + rest
        )
    return count
