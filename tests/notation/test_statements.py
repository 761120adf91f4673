import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic import InputError
from symbolic.notation.parser import formula_tree
from symbolic.notation.statements import parse_statement


@pytest.mark.parametrize(
    ("text", "chains"),
    [
        (r"a &= b \\ &\quad + c \\ d &= e", ["START a = b + c", "ROW d = e"]),
        (r"a &= b - \\ & - c", ["START a = b - c"]),
        (r"a = 1, \quad b \le 2 \text{ or } c \approx 3.", ["START a = 1", "AND b <= 2", "OR c ≈ 3"]),
        (r"a = 1 \ \ b = 2", ["START a = 1", "GAP b = 2"]),
        (r"a = b \rightarrow c = d \iff x \to 0", ["START a = b", "IMPLIES c = d", "EQUIVALENT x -> 0"]),
        (r"a = 2 \text{ years} \tag{3} \label{x=1}", ["START a = 2"]),
        (r"a = b c \quad (7)", ["START a = b c"]),
        (r"\mathrm{a = \text{ spr } b \quad \text{où} \quad b = 1}", [r"START a = \text{ spr } b", "WHERE b = 1"]),
        (r"U = \left\{ \begin{array}{l} a = 1 \\ b = 2 \end{array} \right.", ["START U", "GAP a = 1", "AND b = 2"]),
        (r"f|_{x = 0} = \sum_{k=1}^n k", [r"START f|_{x = 0} = \sum_{k=1}^n k"]),
        (r"sensitivity(f, of=R0) = 1 with f = 2", ["START sensitivity(f, of=R0) = 1", "WITH f = 2"]),
        (r"a = (b \\ c = d", ["START a = (b", "ROW c = d"]),
    ],
)
def test_the_chains_of_a_statement(text, chains):
    assert [f"{chain.joint.name} {chain.text}" for chain in parse_statement(text).chains] == chains


_SOURCE = (
    r"x r 2 0.5 = < , & \\ ( ) [ ] { } | _ ^ ' * + - / \pm \frac \sqrt \left \right. \sum \lim \int \hat \mathbf \text{"
    r" \text{if} \begin{pmatrix} \end{pmatrix} \begin{cases} \quad \to"
    r" \underbrace \symvalue d \partial \ln $ % ;"
)
_PARTS = st.sampled_from(_SOURCE.split())


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(_PARTS, max_size=14).map(" ".join))
def test_any_text_is_parsed_or_refused(text):
    statement = parse_statement(text)
    for chain in statement.chains:
        assert len(chain.sides) == len(chain.links) + 1
        for side in chain.sides:
            with contextlib.suppress(InputError):
                assert formula_tree(side.text).end <= len(side.text)
