"""Valid inputs, cut and overwritten at random."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from support.parsers import STARTS

JUNK = st.binary(max_size=4) | st.sampled_from(
    [b"\n", b",", b'"', b"-", b":", b"9" * 25, b"1e308", b"nan", b"\xff" * 4]
)
edits = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 4, 10_000]), JUNK), max_size=4)


@pytest.mark.parametrize("parser", STARTS)
@given(edits=edits)
@example(edits=[])
def test_damaged_input_is_refused_or_gives_possible_values(parser, edits):
    assert STARTS[parser]
    for data in STARTS[parser]:
        for place, length, junk in edits:
            at = int(place * len(data))
            data = data[:at] + junk + data[at + length :]
        parser(data)
