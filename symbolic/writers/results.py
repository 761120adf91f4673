"""Single results as text, LaTeX or JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

import sympy

from symbolic.engine.outcome import Status
from symbolic.engine.result import Result
from symbolic.notation.printing import number_text
from symbolic.notation.types import Value
from symbolic.prose.blocks import equations
from symbolic.prose.latex_text import matrix_cells
from symbolic.prose.text import Number, Side
from symbolic.writers.typesetting.breaking import Breaker, aligned, equation_rows


def printable(text: str) -> str:
    """A text without control characters, so that users' text cannot drive the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def json_value(value: Value, digits: int) -> object:
    """A value for JSON, with its numbers as text so that no digit is lost."""
    if isinstance(value, list):
        return [json_value(entry, digits) for entry in value]
    return value if value is None or isinstance(value, bool | int | str) else number_text(value, digits)


def results_json(results: Mapping[str, Result], digits: int) -> str:
    """Results as JSON, by name."""
    entries = {}
    for name, result in results.items():
        plain, check = result.study.notation.plain, result.check
        entries[name] = {
            "formula": None if result.shown is None else plain(result.shown),
            "definitions": [[symbol.name, plain(body)] for symbol, body in result.definitions],
            "equations": [plain(equation) for equation in result.equations],
            "latex": result.latex,
            "value": json_value(result.value, result.meaningful_digits(digits)),
            "interval": json_value(result.interval, 2),
            "check": {
                "status": check.status,
                "digits": check.digits,
                "points": check.points,
                "detail": check.detail or None,
            },
            "reason": result.reason,
            "hypotheses": result.hypotheses,
            "note": result.note or None,
        }
    return json.dumps(entries, indent=2)


def _is_statement(result: Result) -> bool:
    """A formula that is an equation or a condition, or a polynomial, so that it does not equal its value."""
    shown = result.shown
    is_function = bool(
        result.derived and result.derived.free and shown is not None and shown.free_symbols & set(result.derived.free)
    )
    return is_function or (isinstance(shown, sympy.logic.boolalg.Boolean) and not shown.is_Atom)


def _aligned(rows: list[list[str]], names: Sequence[str]) -> list[str]:
    if not rows:
        return ["    none"]
    sizes = [max(len(row[column]) for row in rows if column < len(row)) for column in range(max(map(len, rows)))]
    if len(names) != len(rows):
        names = [str(number) for number in range(1, len(rows) + 1)]
    margin = max(len(str(name)) for name in names)
    return [
        f"    {name!s:<{margin}}  " + "  ".join(map(str.ljust, row, sizes)).rstrip()
        for name, row in zip(names, rows, strict=True)
    ]


def _array_lines(name: str, result: Result, digits: int) -> list[str]:
    """A vector or matrix in aligned rows: its formulas and its values, side by side if it is one column."""
    derived = result.derived
    names = result.study.model.labels if derived is None or derived.index_names is None else derived.index_names
    grids = []
    if cells := matrix_cells(result.shown):
        grids.append([[result.study.notation.plain(cell) for cell in row] for row in cells])
    if result.value is not None:
        rows = [row if isinstance(row, list) else [row] for row in result.value]
        grids.append([[number_text(cell, digits) for cell in row] for row in rows])
    if len(grids) > 1 and len(grids[0][0]) == 1 and len(grids[0]) == len(grids[1]):
        grids = [[left if left == right else [*left, "=", *right] for left, right in zip(*grids, strict=True)]]
    lines = [f"{name} =", *_aligned(grids[0], names)]
    if len(grids) > 1 and grids[0] != grids[1]:
        lines += ["  value:", *_aligned(grids[1], names)]
    if result.interval is not None:
        lines.append(f"  95% intervals: ± {number_text(result.interval, 2)}")
    return lines


def _single_lines(name: str, result: Result, digits: int) -> list[str]:
    """One number, formula or statement, with its value."""
    value, shown = result.value, result.shown
    formula = None if shown is None else result.study.notation.plain(shown)
    number = None if value is None else number_text(value, digits)
    if result.interval is not None and not isinstance(value, list):
        number = f"{number} ± {number_text(result.interval, 2)} (95% interval)"
    if _is_statement(result):
        line = f"{name} = {formula}" if isinstance(shown, sympy.Expr) else f"{name}: {formula}"
        return [line, f"  value: {number}"] if number else [line]
    if number and formula and shown.is_Atom and not shown.is_Symbol and result.derived and result.derived.is_exact:
        return [f"{name} = {number}"]
    return [" = ".join(dict.fromkeys(filter(None, (name, formula, number))))]


def _text(name: str, result: Result, digits: int) -> list[str]:
    """The lines of a result, and under them its names, hypotheses, notes and check."""
    plain, value = result.study.notation.plain, result.value
    is_array = matrix_cells(result.shown) or (isinstance(value, list) and value and result.shown is None)
    lines = (_array_lines if is_array else _single_lines)(name, result, result.meaningful_digits(digits))
    conditions = [f"{symbol.name} = {plain(body)}" for symbol, body in result.definitions]
    conditions += map(plain, result.equations)
    lines += [f"  {'where' if position == 0 else '     '} {text}" for position, text in enumerate(conditions)]
    lines += [f"  provided that {text}" for text in result.hypotheses]
    lines += [f"  {word}: {text}" for word, text in (("no value", result.reason), ("note", result.note)) if text]
    if result.check.status is not Status.UNDEFINED:
        lines.append(f"  check: {check_text(result)}")
    return lines


def check_text(result: Result) -> str:
    """The line that says how a result's check went."""
    check = result.check
    if check.status is Status.AGREES:
        digits = "" if isinstance(result.value, bool | str) else f" to {check.digits} digits"
        return f"agrees with the numerical route{digits} at {check.points} point{'s' if check.points > 1 else ''}"
    if check.status is Status.NUMERIC:
        return f"numerical only; {check.digits} digits confirmed at a higher precision"
    return f"{check.status if check.holds else check.status.upper()}: {check.detail}"


def results_text(results: Mapping[str, Result], digits: int) -> str:
    """Results as `symbolic show` prints them."""
    return "\n\n".join("\n".join(map(printable, _text(name, result, digits))) for name, result in results.items())


def results_latex(results: Mapping[str, Result], digits: int) -> str:
    """Results as LaTeX displays, each after comments that give its check and its notes."""
    parts = []
    for name, result in results.items():
        value = (
            None
            if result.value is None or _is_statement(result)
            else Number(result.value, result.meaningful_digits(digits))
        )
        main: tuple[Side | None, ...]
        if _is_statement(result) and not isinstance(result.shown, sympy.Expr):
            main = (result.shown,)
        elif value is not None and result.derived and result.derived.is_exact:
            main = (result.label, value)
        else:
            main = (result.label, result.shown, value)
        remarks = [name, result.reason, result.note, *(f"provided that {text}" for text in result.hypotheses)]
        if result.check.status is not Status.UNDEFINED:
            remarks.append(check_text(result))
        parts += [f"% {printable(remark).replace('^^', '^ ^')}" for remark in remarks if remark]
        if result.shown is not None or value is not None:
            block = equations([main, *result.definitions, *((one,) for one in result.equations)])
            body = " \\\\\n  ".join(aligned(equation_rows(block, Breaker(result.study.notation), digits)))
            parts.append(f"\\begin{{align*}}\n  {body}\n\\end{{align*}}")
    return "\n".join(parts)
