"""Timetables: how reading and building scale, what a bounded set of trips loses, and how Atlanta's
modelled passengers compare with TSA's counts.

    python -m benchmarks.timetables [reading] [formats] [building] [atlanta] [trips]

With no part named, all run. The real data is read from the folder that AIRWARD_TEST_DATA names.
"""

import csv
import io
import json
from collections import defaultdict
from itertools import product

import numpy as np

import airward
from airward.timetables import (
    FamsTimetableGame,
    ReadOptions,
    Timetable,
    TsgTimetableGame,
    demo_timetable,
    read_timetable,
)
from benchmarks.measuring import measured, run_parts, show
from tests.needs import DATA
from tests.timetables.files import US_BASES

US_DAY = DATA / "timetables" / "us_2015-01-02.csv"
TSA_WEEK = DATA / "reference" / "tsa_throughput_ATL_2019-04-28_to_05-04.csv"
# The others serve international flights, which the timetable does not have.
DOMESTIC_CHECKPOINTS = ("Main", "T North", "T South")


def us_copies(copies, change):
    """The US day's rows several times over, each copy with the cells that `change` returns."""
    rows, out = list(csv.DictReader(US_DAY.read_text().splitlines())), io.StringIO()
    writer = csv.DictWriter(out, rows[0])
    writer.writeheader()
    writer.writerows(row | change(row, copy) for copy in range(copies) for row in rows)
    return out.getvalue().encode()


def marshal_game(timetable, marshals=1000, **rules):
    """About so many marshals, shared among the bases by their departures."""
    sizes = {base: timetable.report.airports[base] for base in US_BASES.split()}
    bases = [
        {"airport": a, "marshals": round(marshals * n / sum(sizes.values()))}
        for a, n in sizes.items()
    ]
    settings = FamsTimetableGame(timetable="us", date="2015-01-02", bases=bases, rules=rules)
    return settings.build(timetable).game


def with_random_payoffs(game):
    """The benchmark games' payoffs on another game's flights."""
    losses = np.random.default_rng(0).integers(-10, -1, len(game.flights)).tolist()
    flights = [
        flight.model_copy(update={"defended": -1.0, "undefended": float(loss)})
        for flight, loss in zip(game.flights, losses, strict=True)
    ]
    return game.model_copy(update={"flights": flights})


def _read(data):
    timetable = read_timetable(data)
    return timetable.report.rows, len(timetable.to_bytes())


def reading():
    table, baseline = [], None
    for days in 1, 3, 10, 30:
        data = us_copies(days, lambda _, copy: {"DAY": 2 + copy})
        (rows, stored), seconds, memory = measured(demo_timetable, _read, data)
        baseline = baseline or (seconds / rows, memory / rows)
        ratios = [
            f"{cost / rows / base:.2f}"
            for cost, base in zip((seconds, memory), baseline, strict=True)
        ]
        sizes = f"{len(data) / 1e6:.0f}", f"{stored / 1e6:.1f}"
        table.append([days, f"{rows:,}", *sizes, f"{seconds:.1f}", f"{memory:.0f}", *ratios])
    header = ["Days", "Rows", "File MB", "Stored MB", "CPU s", "Added MB"]
    header += ["Time a row / one day's", "Memory a row / one day's"]
    show("Reading the US day, copied to make up to a month", header, table)


def formats():
    data = us_copies(3, lambda _, copy: {"DAY": 2 + copy})
    rows = list(csv.DictReader(data.decode().splitlines()))
    periods = us_copies(1, lambda _, copy: {"YEAR": "2015-01-02", "MONTH": "2015-01-04"})
    files = {
        "CSV, BTS": data,
        # Outside BTS's layouts, the other columns are searched for arrivals and cancellations.
        "CSV, other": data.replace(b"TAXI_OUT,WHEELS_OFF", b"A,B"),
        "CSV, periods": periods.replace(b"YEAR,MONTH,DAY,DAY_OF_WEEK", b"EFF,DISC,A,B"),
        "JSON": json.dumps({"data": rows}).encode(),
    }
    table, baseline = [], None
    for name, content in files.items():
        _, seconds, memory = measured(demo_timetable, _read, content)
        baseline = baseline or seconds
        costs = f"{seconds:.1f}", f"{seconds / baseline:.1f}", f"{memory:.0f}"
        table.append([name, f"{len(content) / 1e6:.1f}", *costs])
    header = ["Format", "File MB", "CPU s", "Time / first row's", "Added MB"]
    show("Reading three copies of the US day in each format", header, table)


def _build(stored, legs):
    game = marshal_game(Timetable.from_bytes(stored), max_legs=legs)
    return len(game.flights), len(game.flights) - len(game.unreachable()), len(game.schedules)


def building():
    table, baseline = [], None
    for copies, legs in (1, 2), (1, 3), (1, 4), (10, 2), (10, 4):
        data = us_copies(copies, lambda row, copy: {"AIRLINE": f"{row['AIRLINE']}{copy}"})
        counts, seconds, memory = measured(
            demo_timetable, _build, read_timetable(data).to_bytes(), legs
        )
        baseline = baseline or seconds
        costs = f"{seconds:.1f}", f"{seconds / baseline:.1f}", f"{memory:.0f}"
        table.append([legs, *(f"{count:,}" for count in counts), *costs])
    header = ["Legs", "Flights", "Reachable", "Trips", "CPU s", "Time / first row's", "Added MB"]
    show("Building the US day's marshal game, and one of ten times its flights", header, table)


def trips():
    timetable, table = read_timetable(US_DAY.read_bytes()), []
    sets = {"Default": 40_000, "Every legal trip": 400_000}
    for marshals, name in product((1000, 100), sets):
        game = marshal_game(timetable, marshals, max_legs=3, longer_trips=sets[name])
        found = airward.solve(game).result.reachable
        figures = f"{len(game.schedules):,}", f"{found.value:.3f}", f"{found.bound:.3f}"
        table.append([f"{marshals:,}", name, *figures])
    header = ["Marshals", "Set", "Trips", "Value", "Bound"]
    show("The US day with 3 legs, over reachable flights", header, table)


def tsa_counts(checkpoints):
    """Each date's 24 hourly counts at the checkpoints whose names hold one of these."""
    days = defaultdict(lambda: np.zeros(24))
    for row in csv.DictReader(TSA_WEEK.read_text().splitlines()):
        names = [name for name in row if any(part in name for part in checkpoints)]
        days[row["Date"]][int(row["Hour"][:2])] += sum(float(row[name] or 0) for name in names)
    return days


def atlanta():
    # Repeated, so that the evening has the passengers of the flights just after midnight.
    timetable = read_timetable(US_DAY.read_bytes(), ReadOptions(repeat="daily"))
    day = TsgTimetableGame(timetable="us", airport="ATL", start="2015-01-02T00:00", hours=24)
    flights = day.build(timetable).game.flights
    model = np.sum([counts for flight in flights for counts in flight.passengers.values()], axis=0)
    table = [
        [
            "Model, Friday 2015-01-02",
            f"{model.sum():,}",
            f"{model.max():,} at {model.argmax():02}:00",
            "",
            "",
            "",
        ]
    ]
    for name, checkpoints in ("domestic terminal", DOMESTIC_CHECKPOINTS), ("all", ["Checkpoint"]):
        days = tsa_counts(checkpoints)
        week = np.mean(list(days.values()), axis=0)
        for when, real in ("Friday 2019-05-03", days["2019-05-03"]), ("week's mean", week):
            overlap = np.minimum(model / model.sum(), real / real.sum()).sum()
            sizes = f"{real.sum():,.0f}", f"{real.max():,.0f} at {real.argmax():02}:00"
            fit = f"{model.sum() / real.sum():.0%}", f"{np.corrcoef(model, real)[0, 1]:.2f}"
            table.append([f"TSA {name}, {when}", *sizes, *fit, f"{overlap:.0%}"])
    header = ["Counts", "Day", "Peak hour", "Model / TSA", "Correlation", "Shape overlap"]
    show("Atlanta's passengers, with default settings", header, table)
    real = tsa_counts(DOMESTIC_CHECKPOINTS)["2019-05-03"]
    hours = [[f"{hour:02}:00", f"{model[hour]:,}", f"{real[hour]:,.0f}"] for hour in range(24)]
    show("By hour", ["Hour", "Model", "TSA domestic terminal, Friday"], hours)


if __name__ == "__main__":
    run_parts(__doc__, reading, formats, building, atlanta, trips)
