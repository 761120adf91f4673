"""Conditions that sympy is kept from rearranging."""

from __future__ import annotations

import sympy

from symbolic.notation.types import Condition, Expression


def positive(expression: Expression) -> Condition:
    """The condition that an expression is positive, left as it is written."""
    return sympy.Gt(expression, 0, evaluate=False)


def equal(left: Expression, right: Expression) -> Condition:
    """The equation of two sides, left as it is written."""
    return sympy.Eq(left, right, evaluate=False)
