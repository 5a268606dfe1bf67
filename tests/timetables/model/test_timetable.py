import pytest

from airward.errors import InvalidInput
from airward.timetables import Timetable
from tests.timetables.files import PLAIN, every, read


def test_a_stored_timetable_comes_back_whole_and_states_its_format():
    timetable = read(PLAIN + "ZZ9,ATL,,2030-06-14,08:05,,,\n", repeat="weekly")
    stored = timetable.to_bytes()
    restored = Timetable.from_bytes(stored)
    assert (every(restored), restored.report) == (every(timetable), timetable.report)
    assert restored.flights(3, 100) == every(timetable)[3:]
    with pytest.raises(InvalidInput, match="format"):
        Timetable.from_bytes(stored.replace(b"timetable\x01", b"timetable\x02"))
