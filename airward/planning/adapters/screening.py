"""Planning for screening games."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from airward.errors import InvalidInput, LimitExceeded, Location
from airward.games import TsgGame
from airward.planning.adapters.base import (
    GameAdapter,
    Index,
    JsonObject,
    Names,
    changed_amount,
    refuse_window,
)
from airward.planning.changes import ResourceChange, RiskLevelChange, TargetChange
from airward.planning.keyed_permutation import KeyedPermutation

MAX_ROSTER_PASSENGERS = 1_000_000


class ScreeningAdapter(GameAdapter):
    game: TsgGame

    def change_resource(self, change: ResourceChange, loc: Location) -> None:
        resource = Index("resource", self.draft["resources"]).find(change.id, (*loc, "id"))
        lanes, closed = resource.get("lanes"), change.close_lanes
        if lanes and closed and closed > lanes:
            raise InvalidInput(f"it has only {lanes:,} to close", (*loc, "close_lanes"))

        def changed(capacity: int) -> int:
            if lanes and closed is not None:
                return capacity * (lanes - closed) // lanes
            return changed_amount(capacity, change, loc)

        capacity = resource["capacity"]
        if change.window is not None:
            place = self._place_of_window(change, loc)
            if not isinstance(capacity, list):
                capacity = resource["capacity"] = [capacity] * len(self.draft["windows"])
            capacity[place] = changed(capacity[place])
            return
        many = isinstance(capacity, list)
        resource["capacity"] = [changed(each) for each in capacity] if many else changed(capacity)
        if closed:
            resource["lanes"] -= closed

    def _place_of_window(self, change: ResourceChange, loc: Location) -> int:
        if not self.game.windows:
            refuse_window(change, loc)
        windows = ({"id": name, "place": k} for k, name in enumerate(self.draft["windows"]))
        return Index("window", windows).find(change.window, (*loc, "window"))["place"]

    def change_target(self, change: TargetChange, loc: Location) -> None:
        for order in sorted(change.values.keys() & {"min_coverage", "max_coverage"}):
            message = "a screening game takes its orders as `teams` on a risk level"
            raise InvalidInput(message, (*loc, order))
        flight = self.targets.find(change.id, (*loc, "id"))
        if change.risk_level is not None:
            self._risk_level(change.risk_level, (*loc, "risk_level"))
            own = {"defended": flight["defended"], "undefended": flight["undefended"]}
            flight = flight.setdefault("payoffs", {}).setdefault(change.risk_level, own)
        flight.update(change.values)

    def change_risk_level(self, change: RiskLevelChange, loc: Location) -> None:
        teams = Index("team", self.draft["teams"])
        for index, team in enumerate(change.teams or ()):
            teams.find(team, (*loc, "teams", index))
        self._risk_level(change.id, (*loc, "id"))["teams"] = change.teams

    def _risk_level(self, name: str, loc: Location) -> JsonObject:
        return Index("risk level", self.draft["risk_levels"]).find(name, loc)

    @property
    def _category(self) -> list[str]:
        return [*(["window"] if self.game.windows else []), "flight", "risk_level"]

    def deployment_columns(self) -> list[str]:
        return [*self._category, "team", "passengers"]

    def in_order(self, assignments: Iterable[JsonObject]) -> list[JsonObject]:
        lists: dict[str, Sequence[str | None]] = {
            "window": self.game.windows or [None],
            "flight": [flight.id for flight in self.game.flights],
            "risk_level": [level.id for level in self.game.risk_levels],
        }
        places = {field: {name: k for k, name in enumerate(ids)} for field, ids in lists.items()}
        return sorted(assignments, key=lambda a: [places[f][a.get(f)] for f in places])

    def deal(
        self, assignments: Sequence[JsonObject], names: Names, permutation: KeyedPermutation
    ) -> list[JsonObject]:
        if names:
            raise InvalidInput("a screening roster orders teams, and takes no names", ("names",))
        if (total := sum(a["passengers"] for a in assignments)) > MAX_ROSTER_PASSENGERS:
            raise LimitExceeded(
                f"{total:,} passengers is over a roster's limit of {MAX_ROSTER_PASSENGERS:,}"
            )
        fields = self._category
        places: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for assignment in self.in_order(assignments):
            category = tuple(assignment[field] for field in fields)
            places[category] += [assignment["team"]] * assignment["passengers"]
        queues = []
        for category, teams in places.items():
            teams.sort()
            order = [teams[place] for place in permutation.order(len(teams), *category)]
            queues.append({**dict(zip(fields, category, strict=True)), "teams": order})
        return queues

    def roster_columns(self) -> list[str]:
        return [*self._category, "passenger", "team"]

    def roster_rows(self, roster: Iterable[JsonObject]) -> Iterator[JsonObject]:
        for queue in roster:
            for passenger, team in enumerate(queue["teams"], 1):
                yield {**queue, "passenger": passenger, "team": team}
