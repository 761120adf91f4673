"""The rules of a map or a flow in a script, read by giving its code symbols in place of the state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.errors import quoted
from symbolic.models.systems import MOST_VARIABLES, Flow, Map
from symbolic.notation.types import Expression
from symbolic.readers.found import Reading
from symbolic.readers.scripts.arithmetic import Arithmetic, Named
from symbolic.readers.scripts.interpreter import Interpreter
from symbolic.readers.scripts.naming import names_in, reached, spelled
from symbolic.readers.scripts.sources import Language
from symbolic.readers.scripts.values import Array, Closure, Number, Unknown, Value, array_of, data_of, known


class System(NamedTuple):
    """A rule for each variable, in the script's symbols. `start` is None where the script's own is not known."""

    variables: Sequence[sympy.Symbol]
    rules: Sequence[Expression]
    start: Sequence[Fraction] | None
    is_map: bool


def system_of(
    interpreter: Interpreter,
    function: Value,
    start: Array | Unknown,
    changes: Callable[[Value, Array], Value],
    place: int,
    *,
    is_map: bool = False,
) -> System:
    """What a solver is given. `changes` calls the function, whose parameter at `place` is the state."""
    maths, line = interpreter.maths, interpreter.line
    if not isinstance(function, Closure) or len(function.node.parameters) <= place:
        raise Unknown("its function is not one that this file defines, with a time and a state")
    has_start = isinstance(start, Array)
    start = known(start if has_start else interpreter.starts.get(function.node, start))  # A run that carries on.
    assert isinstance(start, Array)
    interpreter.starts[function.node] = start
    if not 0 < start.data.size <= MOST_VARIABLES or not all(isinstance(entry, Number) for entry in start.data.flat):
        raise Unknown(f"its start is not a list of 1 to {MOST_VARIABLES} numbers")
    maths.require_single(start.data)
    name, first = function.node.parameters[place], int(interpreter.language is not Language.PYTHON)
    labels = start.names.get(0) or ["" for _ in start.data.flat]
    plain = [f"{name}_{number + first}" for number in range(len(labels))] if len(labels) > 1 else [name]
    state = [
        maths.symbol(Named(own or other, None, line, "" if own else name))
        for own, other in zip(labels, plain, strict=True)
    ]
    time, variables = maths.symbol(Named("t", None, line)), [number.formula for number in state]
    maths.varying.update([time.formula, *variables])
    found = data_of(known(changes(time, replace(start, data=array_of(state).reshape(start.data.shape)))))
    if found.size != len(state) or not all(
        isinstance(one, Number) and not one.formula.has(sympy.nan) for one in found.flat
    ):
        raise Unknown(f"its function does not give one rate for each of the {len(state)} variables")
    rules = [_unwrapped(maths, entry.formula) for entry in found.flatten("F")]
    if time.formula in reached(maths, rules):
        raise Unknown("its rates depend on time, which those of a model cannot")
    values = [maths.value(entry.formula) for entry in start.data.flat]
    is_known = has_start and all(value is not None and value >= 0 for value in values)
    return System(variables, rules, [value or Fraction(0) for value in values] if is_known else None, is_map)


def _unwrapped(maths: Arithmetic, rule: Expression) -> Expression:
    """The formula that a name such as dN stands for."""
    while rule.is_Symbol and (body := maths.named[rule].body) is not None and not body.is_Rational:
        rule = body
    return rule


def reading_of(maths: Arithmetic, system: System, lines: Sequence[str], name: str) -> Reading:
    """The model, in its author's names."""
    variables: dict[sympy.Symbol, str] = {}
    for variable in system.variables:
        variables[variable] = spelled(maths.named[variable].name, {*variables.values(), "t"})
    names = names_in(maths, system.rules, lines, variables, ["t"])
    rules = {own: rule.xreplace(names.symbols) for own, rule in zip(variables.values(), system.rules, strict=True)}
    kind = Map if system.is_map else Flow
    model = kind(rules, parameters=names.parameters, definitions=names.definitions, initial=system.start, name=name)
    listed = ", ".join(map(quoted, list(rules)[:12]))
    return Reading(model, [f"a {model.kind} in {listed}", *names.remarks])
