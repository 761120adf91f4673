"""Seeded damage to good input. An exception other than InputError fails the test."""

import re

import pytest
from fuzzing import SAMPLES, attempt
from hypothesis import given, settings
from hypothesis import strategies as st

PIECES = sorted(
    {piece for samples in SAMPLES.values() for sample in samples for piece in re.findall(r"\\?\w+|\W", sample)}
)


@pytest.mark.parametrize("target", SAMPLES)
@settings(max_examples=150, derandomize=True, deadline=None)
@given(data=st.data())
def test_only_the_toolkits_own_error_comes_out(target, data):
    pieces = re.findall(r"\\?\w+|\W", data.draw(st.sampled_from(SAMPLES[target])))
    for _ in range(data.draw(st.integers(0, 4))):
        start = data.draw(st.integers(0, len(pieces)))
        pieces[start : start + data.draw(st.integers(0, 3))] = data.draw(
            st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=3)
        )
    assert attempt(target, "".join(pieces).encode(errors="replace")) is None
