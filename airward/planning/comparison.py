"""Two plans side by side."""

import heapq
import math

from pydantic import Field

from airward.base_model import BaseModel
from airward.games import ToursGame
from airward.planning.rule_changes import caveats, differences, is_otherwise_alike
from airward.planning.summary import Summary, summarize
from airward.plans.explanation import ResourceUse
from airward.plans.plan import Plan
from airward.plans.result import Quality, Result
from airward.wording import amount

_LISTED_TARGETS = 20
# Smaller changes of coverage are rounding.
_NOTICEABLE = 1e-6
_OTHER_ATTACKER = (
    "Only one of the games gives the attacker payoffs of his own, so the values assume different "
    "attackers. That plan's worst case is the figure to set beside the other's value."
)


class ResourceComparison(BaseModel):
    """A group, resource or constraint in both plans.

    `before` or `after` is null if that plan's game does not have it.
    """

    id: str
    window: str | None
    before: ResourceUse | None
    after: ResourceUse | None


class TargetComparison(BaseModel):
    """A target's coverage in each plan."""

    id: str
    before: float
    after: float


class Comparison(BaseModel):
    """How the plan `after` differs from the plan `before`.

    `verdict` and the summaries count every target. The other fields count only the reachable
    targets. A positive change favours `after`.
    """

    verdict: str = Field(
        "", description="In words, how the value and the share of risk covered have changed."
    )
    before_summary: Summary | None = None
    after_summary: Summary | None = None
    before: Quality
    after: Quality
    change: float | None = Field(
        description="The value in `after` minus the value in `before`. Null if either has no value."
    )
    change_range: tuple[float, float] | None = Field(
        description="The proven range for the change, if both games were solved perfectly. If the "
        "range includes 0, the plans may differ only because a search stopped short."
    )
    targets_added: int = Field(description="How many targets are reachable only in `after`.")
    targets_removed: int = Field(description="How many targets are reachable only in `before`.")
    targets_changed: int = Field(
        description="How many targets are reachable in both plans, and differ in coverage."
    )
    targets: list[TargetComparison] = Field(description="The twenty largest changes of coverage.")
    resources: list[ResourceComparison]
    warnings: list[str]


def reachable_quality(result: Result) -> Quality:
    """The figures that the search aimed at, which an unreachable flight does not mask."""
    quality = result.reachable or result
    return Quality(**quality.model_dump(include=set(Quality.model_fields)))


def compare(before: Plan, after: Plan) -> Comparison:
    """How the value, the coverage and the use of resources differ between two plans."""
    return compare_summarized(before, after, summarize(before), summarize(after))


def compare_summarized(
    before: Plan, after: Plan, first: Summary | None, second: Summary | None
) -> Comparison:
    """`compare`, for a caller who already has the two plans' summaries."""
    old, new = reachable_quality(before.result), reachable_quality(after.result)
    change = change_range = None
    if not (old.value is None or old.bound is None or new.value is None or new.bound is None):
        change = _rise(old.value, new.value)
        least, most = _rise(old.bound, new.value), _rise(old.value, new.bound)
        change_range = (min(least, change), max(most, change))
    was, now = ({t.id: t.coverage for t in p.targets() if t.reachable} for p in (before, after))
    moved = [name for name in was if name in now and abs(now[name] - was[name]) > _NOTICEABLE]
    largest = heapq.nlargest(_LISTED_TARGETS, moved, key=lambda name: abs(now[name] - was[name]))
    return Comparison(
        verdict=_verdict(first, second, before.result, after.result) + _cost(before, after),
        before_summary=first,
        after_summary=second,
        before=old,
        after=new,
        change=change,
        change_range=change_range,
        targets_added=len(now.keys() - was.keys()),
        targets_removed=len(was.keys() - now.keys()),
        targets_changed=len(moved),
        targets=[TargetComparison(id=name, before=was[name], after=now[name]) for name in largest],
        resources=_resources(before, after),
        warnings=_warnings(before, after, set(was), set(now))
        + caveats(before.game, after.game)
        + [_OTHER_ATTACKER] * ((old.worst_case is None) != (new.worst_case is None)),
    )


def _rise(old: float, new: float) -> float:
    """The difference, without floating point's last digits."""
    return 0.0 if math.isclose(old, new, rel_tol=1e-12) else new - old


def _verdict(old: Summary | None, new: Summary | None, before: Result, after: Result) -> str:
    if old is None or new is None:
        return "One of the plans has no targets, so their values cannot be compared."
    change = new.value - old.value
    if math.isclose(new.value, old.value, rel_tol=_NOTICEABLE):
        worst = f"The value over {new.over} stays at {amount(new.value)}"
    else:
        was, now = amount(old.value, apart_from=new.value), amount(new.value, apart_from=old.value)
        moves = "rises" if change > 0 else "falls"
        worst = f"The value over {new.over} {moves} from {was} to {now}"
        lower = before if change > 0 else after
        if abs(change) <= (lower.bound or 0) - (lower.value or 0):
            worst += ", which is within the searches' gaps and may be no real difference"
    was, now = f"{old.risk_covered:.1%}", f"{new.risk_covered:.1%}"
    moves = "rises" if new.risk_covered > old.risk_covered else "falls"
    below = f"stays at {now}" if was == now else f"{moves} from {was} to {now}"
    return f"{worst}. The share of all risk that is covered {below}.{_at_the_podium(old, new)}"


def _cost(before: Plan, after: Plan) -> str:
    """What other work rules, teams or bases cost, and how much of that the bounds prove."""
    named = differences(before.game, after.game)
    old, new, old_bound, new_bound = before.value, after.value, before.bound, after.bound
    if not named or old is None or new is None or old_bound is None or new_bound is None:
        return ""
    what = f" The change ({'; '.join(named)})"
    if not is_otherwise_alike(before.game, after.game):
        what += ", together with the games' other differences,"
    change, least, most = _rise(old, new), _rise(old_bound, new), _rise(old, new_bound)
    if max(most, -least) <= _NOTICEABLE * abs(old):
        return f"{what} makes no difference to the value."
    share = f", or {abs(change / old):.1%}" if old else ""
    found = f"{'gains' if change > 0 else 'costs'} {amount(abs(change))} of value{share}"
    if least < 0 < most:
        return (
            f"{what} {found}, in these two plans. Between the best possible plans it may cost up "
            f"to {amount(-least)} or gain up to {amount(most)}; {_narrowing(before, after)}."
        )
    low, high = (amount(end) for end in sorted([abs(least), abs(most)]))
    return f"{what} {found}." + f" Between the best possible plans that is {low} to {high}." * (
        low != high
    )


def _narrowing(*plans: Plan) -> str:
    """Whether to search longer. No search closes the part of a gap that the bound ignores."""
    games = [plan.game for plan in plans if isinstance(plan.game, ToursGame)]
    if any(game.handover or any(group.standby for group in game.marshals) for game in games):
        return "the bounds ignore standby and handovers, so longer searches may not narrow that"
    return "longer searches narrow that"


def _at_the_podium(old: Summary, new: Summary) -> str:
    """A plan can gain over the forecast passengers while it loses over the rest."""
    if old.podium_value is None or new.podium_value is None or not (old.caution or new.caution):
        return ""
    was, now = amount(old.podium_value), amount(new.podium_value)
    moves = f"stays at {now}" if was == now else f"goes from {was} to {now}"
    return f" The podium policy's value, over every flight, {moves}."


def _resources(before: Plan, after: Plan) -> list[ResourceComparison]:
    was, now = ({(r.id, r.window): r for r in p.explanation.resources} for p in (before, after))
    return [
        ResourceComparison(id=key[0], window=key[1], before=was.get(key), after=now.get(key))
        for key in was | now
    ]


def _warnings(before: Plan, after: Plan, was: set[str], now: set[str]) -> list[str]:
    """`was` and `now` are each plan's reachable targets."""
    was_out, now_out = (set(plan.result.unreachable or ()) for plan in (before, after))
    found = []
    if lost := len(was & now_out):
        found.append(
            f"Flights that fall out of reach ({lost:,}) are never covered and no longer count "
            "in the value over the reachable ones, which may therefore flatter the second plan."
        )
    if won := len(was_out & now):
        found.append(
            f"Flights that come within reach ({won:,}) now count in the value over the reachable "
            "ones, which may therefore understate the second plan."
        )
    if was | was_out != now | now_out:
        found.append("The two values are over different sets of targets.")
    return found
