"""Plans of the US timetable, solved once and kept if AIRWARD_BENCHMARK_PLANS names a folder."""

import os
from pathlib import Path

import airward
from airward.timetables import FamsToursGame, ReadOptions, read_timetable
from benchmarks.timetables import US_DAY
from tests.timetables.files import US_BASES


def kept(name, make_game, **options):
    folder = os.environ.get("AIRWARD_BENCHMARK_PLANS")
    path = Path(folder, f"{name}.plan") if folder else None
    if path and path.exists():
        return airward.Plan.from_bytes(path.read_bytes())
    plan = airward.solve(make_game(), seed=0, **options)
    if path:
        path.write_bytes(plan.to_bytes())
    return plan


def tours_game(data, days):
    """About 1,000 marshals, shared among the bases by their departures."""
    timetable = read_timetable(data, ReadOptions(repeat="daily"))
    sizes = {base: timetable.report.airports[base] for base in US_BASES.split()}
    total = sum(sizes.values())
    bases = [{"airport": a, "marshals": round(1000 * n / total)} for a, n in sizes.items()]
    settings = FamsToursGame(timetable="us", start="2015-01-02", days=days, bases=bases)
    return settings.build(timetable).game


def us_week():
    return kept("week", lambda: tours_game(US_DAY.read_bytes(), 7))
