from datetime import date

import numpy as np
import pytest

from airward.timetables.model import clock

ZONES = ["America/New_York", "Australia/Lord_Howe", "Asia/Kolkata"]


@pytest.mark.parametrize("convert", [clock.to_local, clock.to_utc])
@pytest.mark.parametrize("day", [date(2027, 3, 14), date(2027, 4, 4), date(2027, 11, 7)])
def test_many_times_convert_like_one_across_a_change_of_clocks(convert, day):
    minutes = clock.day_number(day) * clock.DAY + np.arange(-4 * clock.DAY, 4 * clock.DAY, 7)
    places = np.arange(len(minutes)) % len(ZONES)
    expected = [convert(int(m), ZONES[place]) for m, place in zip(minutes, places, strict=True)]
    assert clock.convert_all(convert, minutes, places, ZONES).tolist() == expected
