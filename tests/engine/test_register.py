import pytest

import symbolic
from symbolic.engine.register import quantities
from symbolic.quantities import CHAPTERS, CONTENTS, SECTIONS
from symbolic.readers.examples import example_folders


@pytest.mark.parametrize("example", example_folders())
def test_a_quantity_s_own_scope_lies_within_that_of_its_module(example):
    model = symbolic.load(example)
    held = [one for one in quantities() if one.scope(model) is None]
    assert held and not [one.name for one in held if one.listing.scope(model)]


def test_every_listed_module_defines_something_in_a_known_chapter_and_section():
    listed = [one for one in quantities() if one.define.__module__.startswith("symbolic.")]
    assert {one.listing for one in listed} == set(CONTENTS)
    assert {one.chapter for one in listed} == set(CHAPTERS) and {one.section for one in listed} == set(SECTIONS)


def test_a_chapter_brings_its_results_from_every_section():
    names = {one.name for one in symbolic.derive("atlantic-salmon", only="life_history").results}
    assert {"R0", "age_at_maturity", "intrinsic_rate", "entropy"} <= names and "elasticities" not in names


def test_a_chapter_that_a_model_lacks_says_why_once():
    text = " ".join(str(symbolic.derive("schaefer", only="life_history")).split())
    assert text.count("There is nothing to derive here, because it belongs to life cycles") == 1
