"""No input raises anything but the parser's own error."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fuzz_targets import TARGETS

FOUND = [
    # Every member of a bundle leaves it at once.
    ("commands", b"set trunk 2/2 on\nset port channel 2/1-2 on\nset port channel 2/1-2 off"),
    # The YAML library answers these with errors that are not its own.
    ("lab_files", b"%YAML 1.9\n---\nswitches: [A]"),
    ("lab_files", b'switches: ["\\UFFFFFFFF"]'),
]


@pytest.mark.parametrize("name", TARGETS)
def test_mutations_of_good_input(name):
    target, samples = TARGETS[name]
    edits = st.lists(
        st.tuples(st.integers(0, 999), st.integers(0, 4), st.binary(max_size=4)), max_size=4
    )

    @settings(
        derandomize=True,
        database=None,
        max_examples=150,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.sampled_from(samples()), edits)
    def survive(data, changes):
        for place, length, insertion in changes:
            place %= len(data) + 1
            data = data[:place] + insertion + data[place + length :]
        target(data)

    survive()


@pytest.mark.parametrize(("name", "data"), FOUND)
def test_what_once_broke_a_parser(name, data):
    TARGETS[name][0](data)
