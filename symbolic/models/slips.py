"""Slips of typing that still leave a model: a missing * sign, a time in a rule, a misspelt variable or stage.

Both routes would start from the same misreading and agree, so they are caught here. Only names that the model does not
declare are ever in doubt.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import sympy

from symbolic.errors import InputError, located, quoted, warn
from symbolic.models.chains import Edge
from symbolic.models.draft import Draft
from symbolic.models.graph import reachable
from symbolic.notation.names import name_key
from symbolic.notation.run_together import likely_factors, with_signs
from symbolic.notation.types import Expression

_TO_CONFIRM = "declare it in [parameters]"
_LEFT_SIDE = re.compile(r"d_?(\w+?)(?:_?dt)?|(\w+?)(?:'|_?(?:dot|next|new|prime)|_t?p?1)|(?:next|new)_?(\w+)")
_WAVES = (sympy.sin, sympy.cos, sympy.tan)


def _undeclared(draft: Draft, formulas: Iterable[Expression]) -> list[str]:
    known = {*draft.vocabulary.declared, *draft.variables, *map(str, draft.vocabulary.delays)}
    return sorted({symbol.name for formula in formulas for symbol in draft.symbols_in(formula)} - known)


def _products(draft: Draft, names: Iterable[str], variables: Collection[str]) -> dict[str, list[str]]:
    found = {name: likely_factors(name, variables, draft.vocabulary.meanings) for name in names}
    return {name: factors for name, factors in found.items() if factors}


def _warn_of_products(draft: Draft, products: Mapping[str, list[str]]) -> None:
    for name, factors in products.items():
        draft.meant.update(factors)
        warn(
            f"{quoted(name)} is read as one parameter. For a product, write {'*'.join(factors)}. If it is one"
            f" parameter, {_TO_CONFIRM}."
        )


def _warn_of_case(draft: Draft, names: Iterable[str]) -> None:
    """Single letters such as r and R are too often two parameters for their case to be doubted."""
    declared = {name.casefold(): name for name in draft.declared if len(name) > 1}
    for name in (name for name in names if name.casefold() in declared):
        warn(f"{quoted(name)} is read as a new parameter. Did you mean {quoted(declared[name.casefold()])}?")


def _require_variable(draft: Draft, key: str, text: object, formula: Expression, variables: Collection[str]) -> None:
    """Refuse a formula that holds a variable only inside names that were run together."""
    used = {symbol.name for symbol in draft.symbols_in(formula)}
    products = _products(draft, _undeclared(draft, [formula]), variables)
    if products and isinstance(text, str) and used.isdisjoint([*variables, *map(str, draft.vocabulary.delays)]):
        name, mended = next(iter(products)), with_signs(text, products)
        if timed := next((one for one, factors in products.items() if factors == [one[:-1], "t"]), None):
            name = timed[:-1]
            raise InputError(f"{quoted(timed)} is read as a parameter. Write {name}[t], and {name}[t-1] for a delay.")
        mend = f'{key} = "{mended}"' if mended != text else "*".join(products[name])
        raise InputError(
            f"{quoted(name)} is read as one parameter, which leaves no variable here. For products, write {mend}."
            f" If it is one parameter, {_TO_CONFIRM}."
        )


def _refuse_time(draft: Draft, formula: Expression, clocks: Collection[str]) -> None:
    for name in _undeclared(draft, [formula]):
        if name in clocks:
            raise InputError(
                f"it uses {name}, but a rule cannot depend on time. For seasons or years that differ, a [map] takes"
                f" [environments]. If {name} is a constant, {_TO_CONFIRM}."
            )


def _refuse_left_side(draft: Draft, key: str, formulas: Collection[Expression], kind: str) -> None:
    """A key such as dN or N' would be a variable that no rule uses, and would leave N a constant."""
    used = {symbol.name for formula in formulas for symbol in draft.symbols_in(formula)}
    parts = _LEFT_SIDE.fullmatch(key)
    meant = next(filter(None, parts.groups())) if parts else None
    if key not in used and meant in _undeclared(draft, formulas):
        rule = "its next value" if kind == "map" else "its rate of change"
        raise InputError(f'the key is the variable itself, and the formula is {rule}: write {meant} = "...".')


def refuse_equation(key: str, rule: object) -> None:
    """A whole equation, such as "dN/dt = r*N". The = in the limits of a sum stands within braces."""
    if isinstance(rule, str) and (sides := re.fullmatch(r"(?:[^<>={}]|\{[^={}]*\})+=([^=]+)", rule)):
        raise InputError(f'give only the right side, as in {key} = "{sides[1].strip()[:80]}".')


def _nearest(name: str, others: Iterable[str]) -> str | None:
    """The name of which this may be a misspelling. Names that differ only in their numbers are meant to differ."""

    def letters(text: str) -> str:
        return re.sub(r"[0-9]", "", text)

    rivals = {other.casefold(): other for other in others if letters(other) != letters(name)}
    found = difflib.get_close_matches(name.casefold(), rivals, n=1, cutoff=0.75) if len(name) > 2 else []
    return rivals[found[0]] if found else None


def check_rules(
    draft: Draft, kind: str, rules: Mapping[str, object], formulas: Sequence[Expression], others: Sequence[Expression]
) -> None:
    """Refuse or warn of the slips in a map's or a flow's `rules`, read as `formulas`, and in its `others`."""
    variables, everything = draft.variables, [*formulas, *others]
    steps = rf"(?:{'|'.join(map(re.escape, variables))})(?:_\{{?|[(\[])n\b"
    clocks = {"t", "time", *(["n"] if any(re.search(steps, str(text)) for text in rules.values()) else [])}
    for variable, (key, text), formula in zip(variables, rules.items(), formulas, strict=False):
        with located(f"[{kind}] {quoted(key)}"):
            _refuse_left_side(draft, variable, formulas, kind)
            _require_variable(draft, key, text, formula, variables)
    for key, formula in zip(rules, formulas, strict=True):
        with located(f"[{kind}] {quoted(key)}"):
            _refuse_time(draft, formula, clocks)
    for formula in others:
        _refuse_time(draft, formula, clocks)
    names = _undeclared(draft, everything)
    phases = _undeclared(draft, (wave for formula in everything for wave in formula.atoms(*_WAVES)))
    products = _products(draft, phases, ["t"]) | _products(draft, names, variables)
    _warn_of_products(draft, products)
    _warn_of_case(draft, names)
    words = [variable for variable in variables if len(variable) > 2]
    for name in (name for name in names if name not in products):
        if name_key(name).subscript in clocks:
            warn(f"{quoted(name)} is read as a constant, since only variables change with time. If so, {_TO_CONFIRM}.")
        elif name[:-1] in variables and name[-1] in "23" and name[-2].isalpha():
            warn(f"{quoted(name)} is read as a parameter. For a power, write {name[:-1]}^{name[-1]}.")
        elif (meant := _nearest(name, words)) and "_" not in name:
            warn(f"{quoted(name)} is read as a parameter. Did you mean the variable {quoted(meant)}?")


def check_rates(draft: Draft, rates: Collection[Expression]) -> None:
    """Warn of the slips in a life cycle's rates.

    A name such as sJ is the usual one for a rate of stage J. So it is in doubt only where density would stand: in a
    function or a divisor.
    """
    formulas = [rate for rate in set(rates) if rate.args or rate in draft.definitions]
    formulas += draft.definitions.values()
    divisors = (part.base for formula in formulas for part in formula.atoms(sympy.Pow) if part.exp.is_negative)
    functions = (part for formula in formulas for part in formula.atoms(sympy.Function))
    _warn_of_products(draft, _products(draft, _undeclared(draft, [*divisors, *functions]), draft.variables))
    _warn_of_case(draft, _undeclared(draft, set(rates)) if draft.declared else ())
    if "t" in _undeclared(draft, formulas):
        warn(f'"t" is read as a constant, since a rate cannot depend on time. If it is one, {_TO_CONFIRM}.')


def check_law(draft: Draft, text: object, law: Expression, stock: str, *, has_spawners: bool) -> None:
    """Refuse or warn of products with the spawning stock that were run together, and of a stock by another name."""
    names = _undeclared(draft, [law])
    if "SSB" not in names:
        _require_variable(draft, "law", text, law, [stock])
        _warn_of_products(draft, _products(draft, names, [stock]))
    if has_spawners and sympy.Symbol(stock) not in draft.symbols_in(law) and names:
        likely = next((name for name in ("S", "SSB", "E", "N") if name in names), names[0])
        warn(
            f"the law does not use the spawning stock {stock}, so recruitment is constant. If the stock is {likely},"
            f' add stock = "{likely}" to [recruitment].'
        )


def check_stages(stages: Sequence[str], edges: Sequence[Edge], recruited: Collection[int], *, are_listed: bool) -> None:
    """Warn of a stage that a misspelling may have made, or else of a life cycle that does not close."""
    births = [edge for edge in edges if edge.kind == "reproduction"]
    reached = reachable((edge.target for edge in births), [(edge.target, edge.source) for edge in edges])
    if not are_listed and (doubt := _misspelt_stage(stages, edges, recruited)):
        warn(f"{doubt} If not, list the stages at the top of the file, as stages = [...].")
    elif births and not recruited and not any(edge.source in reached for edge in births):
        warn(
            f"offspring enter {quoted(stages[births[0].target])}, from which nothing leads to a stage that breeds."
            ' Is an edge missing or turned round? In a matrix, the columns are "from".'
        )


def _misspelt_stage(stages: Sequence[str], edges: Sequence[Edge], recruited: Collection[int]) -> str:
    """A question about a stage that lacks a way in or out, or "" if there is none to ask."""
    entered = {edge.target for edge in edges if edge.source != edge.target} | set(recruited)
    left = {edge.source for edge in edges}
    unentered = [name for place, name in enumerate(stages) if place not in entered and len(stages) > 1]
    unleft = [name for place, name in enumerate(stages) if place not in left]
    breeds = any(edge.kind == "reproduction" for edge in edges)
    doubts = []
    for name in [*unleft, *unentered][:20]:
        lack = "leads out of" if name in unleft else "leads into"
        if other := _nearest(name, (stage for stage in stages if stage != name)):
            doubts.append(f"nothing {lack} the stage {quoted(name)}. Is it the same as {quoted(other)}?")
    if unentered and unleft and breeds:
        doubts.append(f"nothing leads out of {quoted(unleft[0])}, or into {quoted(unentered[0])}. Are they one stage?")
    return doubts[0] if doubts else ""
