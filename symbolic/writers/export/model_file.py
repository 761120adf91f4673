"""A model that was read from a table or a script, written as a model file."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction

import sympy

from symbolic.models.life_cycle import KINDS, LifeCycle
from symbolic.models.model import Model
from symbolic.models.systems import System
from symbolic.notation.evaluation import to_fraction
from symbolic.readers.model_file import FORMAT


def _number(value: Fraction) -> str:
    """Exactly: as a decimal where there is a short one, and otherwise as a fraction in quotes.

    >>> print(_number(Fraction(307, 1000)), _number(Fraction(1, 3)))
    0.307 "1/3"
    """
    with localcontext(prec=18):
        decimal = Decimal(value.numerator) / value.denominator
    return f"{decimal:f}" if decimal == value and abs(decimal.adjusted()) < 18 else f'"{value}"'


def _toml(value: object) -> str:
    if isinstance(value, Fraction):
        return _number(value)
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}" if value else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ") if isinstance(value, str) else str(value)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _toml(key)


def _pairs(table: Mapping[str, object]) -> Iterator[str]:
    return (f"{_key(key)} = {_toml(value)}" for key, value in table.items())


def _parameters(model: Model) -> dict[str, object]:
    """In the order in which they were declared. One that has only a value is written as that value."""
    order = {name: place for place, name in enumerate(model.declared)}
    tables: dict[str, object] = {}
    for parameter in sorted(model.parameters, key=lambda one: order.get(one.name, len(order))):
        table = parameter.as_table()
        if parameter.name in model.averaged:
            table.pop("value", None)
        if parameter.range:
            low, high = parameter.range
            table["range"] = [-math.inf if low is None else low, math.inf if high is None else high]
        tables[parameter.name] = table["value"] if list(table) == ["value"] else table
    return tables


def write_model_file(model: Model) -> str:
    """The text of a model file for a model."""
    plain, stages = model.notation().plain, getattr(model, "stages", ())

    def rate(formula: sympy.Expr) -> Fraction | str:
        return to_fraction(formula) if formula.is_Rational else plain(formula)

    top: dict[str, object] = {"format": FORMAT, "name": model.name, "note": model.note, "stages": stages}
    top["initial"] = model.initial
    lines = list(_pairs({key: value for key, value in top.items() if value}))
    tables: dict[str, Mapping[str, object]] = {
        "parameters": _parameters(model),
        "definitions": {symbol.name: plain(body) for symbol, body in model.definitions.items()},
        "notation": model.author_symbols,
    }
    if isinstance(model, System):
        tables[model.kind] = dict(zip(model.labels, map(plain, model.rules), strict=True))
    kinds = () if not isinstance(model, LifeCycle) else KINDS[:2] if model.is_split else KINDS[2:]
    for kind in kinds:
        assert isinstance(model, LifeCycle)
        entries = model.entries(kind, crowded=True)
        if any(re.search("->|→", stage) for stage in stages):  # An edge's key could not be cut in two.
            places = range(len(stages))
            rows = ([plain(entries.get((row, column), sympy.S.Zero)) for column in places] for row in places)
            lines += [f"{kind} = [", *(f"    {_toml(row)}," for row in rows), "]"]
        else:
            tables[kind] = {f"{stages[column]} -> {stages[row]}": plain(one) for (row, column), one in entries.items()}
    if model.environments:
        for member in model.environments.members:
            values = {symbol.name: rate(value) for symbol, value in member.values.items()}
            tables[f"environments.{_key(member.name)}"] = {"values": values}
    for title, table in tables.items():
        lines += ["", f"[{title}]", *_pairs(table)] if table or title in kinds else []
    return "\n".join([*lines, ""])
