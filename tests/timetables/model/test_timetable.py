import base64

import pytest

from airward.errors import InvalidInput
from airward.timetables import Timetable
from tests.timetables.files import PLAIN, every, marshal_game, read

# As release 1.0.0 stored a round trip from TSE, given its zone, on the days 1111100. That release
# read those as Monday alone, and did not know that TSE is now NQZ.
STORED = """
YWlyd2FyZC10aW1ldGFibGUBeF51UsFuwjAMLddtH2HlzFgpICRuPey2ncZhArEqgxQi0qRKUhBCaPsl7vuwHWen7YQ2UbW1
/fz8nNo9Ms0L4dgE5nM2m7EusD5bdKENErbAiHFpS2N9w5u+PBIxdZI/pKrg/oChrpSq36E8fUr/c4aD3mCU9LswHvfiYTwK
2laQNJ7gyHIl15vQJaGE2beu28qyFCsinTDThFnDCNjSqKrQVNDqoNso0kmMlWupA2ZNQchKOC8199IE2BsC90JsV/xAOizY
QCy59ZUVAfwNaC7Wyh1XhLcunSU3FqdC6NLtgiq3Wup1mB+bbgTkUgnYcAfUA0wOHkHqDe+VB20Q98J1wRmQHnBEgnsXCOrQ
owWxXFrnM6JRnyROhvdxH29qp/jVVC1FJbUY0S+2ewyLmwDuiNGa0aMPqvRWm73OLv+Dxel0c/scRfTQ1alNsK3/+nbu3GXn
zhfaCi2mPv88GH5/1JXXbBT9AMONvKE=
"""


def test_a_stored_timetable_comes_back_whole_and_states_its_format():
    timetable = read(PLAIN + "ZZ9,ATL,,2030-06-14,08:05,,,\n", repeat="weekly")
    stored = timetable.to_bytes()
    restored = Timetable.from_bytes(stored)
    assert (every(restored), restored.report) == (every(timetable), timetable.report)
    assert restored.flights(3, 100) == every(timetable)[3:]
    with pytest.raises(InvalidInput, match="format"):
        Timetable.from_bytes(stored.replace(b"timetable\x01", b"timetable\x03"))


def test_a_timetable_of_the_first_release_stays_as_it_was_read():
    timetable = Timetable.from_bytes(base64.b64decode(STORED))
    ids = [flight.id for flight in every(timetable)]
    assert ids == ["ZZ1-TSE-2024-01-01", "ZZ2-ALA-2024-01-01"]
    assert (timetable.report.headers, timetable.report.days) == ([], {})
    assert len(marshal_game({"TSE": 1}, "2030-06-03").build(timetable).game.schedules) == 1
