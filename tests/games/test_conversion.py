import pytest

import airward
from airward.games import to_ara
from tests.tiny_games import example


def test_overflow_has_no_general_form():
    with pytest.raises(airward.InvalidInput, match=r"resources\[0\].overflow_cost"):
        to_ara(example("screening_windows"))
