from airward.wording import listed


def test_a_short_list_is_given_whole():
    assert listed([]) == ""
    assert listed(range(8)) == "0, 1, 2, 3, 4, 5, 6, 7"


def test_a_long_list_counts_the_rest():
    assert listed(range(9)) == "0, 1, 2, 3, 4, 5, 6, 7 and 1 more"
    assert listed(range(8), total=2008) == "0, 1, 2, 3, 4, 5, 6, 7 and 2,000 more"
    assert listed("abcdefghij", separator="; ") == "a; b; c; d; e; f; g; h; and 2 more"
