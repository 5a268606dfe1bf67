import copy
import os
import pickle
import subprocess
import sys
from datetime import datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfoNotFoundError

import airportsdata
import pytest

from airward.zones import zone, zone_names

# Runs on a host whose New York keeps Tokyo's time, and which has a zone of its own.
ON_A_WRONG_HOST = """
import zoneinfo
from datetime import UTC, datetime, timedelta

import pytest

path, NAME = zoneinfo.TZPATH, "America/New_York"

from airward import InvalidInput
from airward.games.reading import validated
from airward.timetables import FamsTimetableGame, ReadOptions, TsgTimetableGame, read_timetable

table = read_timetable(
    b"flight,origin,destination,departure,arrival\\n"
    b"DL1,JFK,ORD,2026-01-05 08:00,2026-01-05 09:30\\n"
)
assert table.flights(0, 1)[0].departure.isoformat() == "2026-01-05T08:00:00-05:00"

moment = datetime(2026, 1, 5, 20, 30, tzinfo=UTC)
marshals = FamsTimetableGame(timetable="t", bases=[{"airport": "JFK", "marshals": 1}])
assert marshals.at(moment, table, NAME).date.isoformat() == "2026-01-05"
screening = TsgTimetableGame(timetable="t", airport="JFK", start="2026-01-05T06:00")
assert screening.period(table, NAME)[0] == datetime(2026, 1, 5, 11, tzinfo=UTC)
with pytest.raises(InvalidInput, match="unknown time zone"):
    validated(ReadOptions, {"time_zones": {"ZZZ": "Host/Only"}})

assert zoneinfo.TZPATH == path
assert zoneinfo.ZoneInfo(NAME).utcoffset(datetime(2026, 1, 5)) == timedelta(hours=9)
"""


@pytest.mark.slow
def test_the_hosts_zone_files_are_neither_used_nor_hidden_from_others(tmp_path):
    tokyo = files("tzdata").joinpath("zoneinfo", "Asia", "Tokyo").read_bytes()
    for name in "America/New_York", "Host/Only":
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_bytes(tokyo)
    environment = os.environ | {"PYTHONTZPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", ON_A_WRONG_HOST], env=environment, check=True)


@pytest.mark.parametrize(
    "name",
    [
        "",
        "Mars/Base",
        "America",
        "utc",
        "../zones",
        "/UTC",
        "tzdata.zi",
        "a\0",
        "x" * 999,
        None,
        [],
    ],
    ids=lambda name: repr(name)[:20],
)
def test_every_bad_name_gets_the_same_error(name):
    with pytest.raises(ZoneInfoNotFoundError):
        zone(name)


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_zones_and_their_times_can_be_copied_and_pickled(clone):
    chicago = zone("America/Chicago")
    assert clone(chicago) is chicago
    assert str(chicago) == "America/Chicago"
    second_half_past_one = clone(datetime(2026, 11, 1, 1, 30, fold=1, tzinfo=chicago))
    assert second_half_past_one.tzinfo is chicago
    assert clone(datetime(2026, 7, 1, tzinfo=chicago)).utcoffset() == timedelta(hours=-5)


def test_the_package_has_every_airports_zone():
    used = {airport["tz"] for airport in airportsdata.load().values()} - {""}
    assert used <= zone_names()
    assert all(zone(name).key == name for name in used)
