import pytest

from tests.manual.outputs import assert_shown

ANSWER = '{"id": "%s", "value": -3.256, "done": true, "items": [1, 2, 3], "text": "No gap"}' % (
    "a" * 24
)
LINES = "Value   -3.26\nBound   -3.25\nTook 4 s\n"


@pytest.mark.parametrize(
    ("language", "shown", "varies"),
    [
        ("json", '{"id": "%s", "value": -3.26, "items": [1, 3], "text": "No..."}' % ("b" * 24), 0),
        ("json", '{"value": 9.1, "text": "Other"}', 1),
        ("text", "Value -3.26\n...\nTook ... s", 0),
        ("text", "Value -7.1\nTook 12 s", 1),
    ],
)
def test_a_shortened_output_passes(language, shown, varies):
    assert_shown(language, shown, ANSWER if language == "json" else LINES, varies)


@pytest.mark.parametrize(
    ("language", "shown", "varies"),
    [
        ("json", '{"value": -3.25}', 0),
        ("json", '{"items": [3, 1]}', 0),
        ("json", '{"items": []}', 0),
        ("json", '{"done": false}', 1),
        ("json", '{"done": 1}', 1),
        ("json", '{"worth": -3.26}', 1),
        ("text", "Value -3.27", 0),
        ("text", "Bound -3.25\nValue -3.26", 0),
        ("text", "Worth -3.26", 1),
    ],
)
def test_an_output_that_was_not_printed_fails(language, shown, varies):
    with pytest.raises(AssertionError, match="the page shows"):
        assert_shown(language, shown, ANSWER if language == "json" else LINES, varies)
