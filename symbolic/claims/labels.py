"""Whether a side of an equation only names the quantity. Any other side is checked like the rest."""

from __future__ import annotations

import re

import sympy

from symbolic.claims.derivatives import derivatives_in
from symbolic.claims.scope import Scope
from symbolic.errors import InputError, Undefined
from symbolic.notation.layout import LAMBDA
from symbolic.quantities.result import Result

_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_MARK = r"\*|\\ast|\\star|\\prime|\\top|\\?[A-Za-z]+(?: ?\{[A-Za-z ]+\}| [A-Z])?|\([^()]*\)"
_NAME = (
    rf"(?:\\[A-Za-z]+(?:\s*{_GROUP}| \\?[A-Za-z]+)?|[^\W\d_]+\d?)"
    rf"(?:\s*_\s*(?:{_GROUP}|\\?\w+)|\s*\^\s*(?:{_MARK}|\{{\s*(?:{_MARK})\s*\}})|'|ᵀ)*"
)
_LONE = re.compile(_NAME)
_ARGUMENT = rf"\s*(?:{_NAME}|\d+)\s*"
_CALLED = re.compile(rf"{_NAME}\s*(?:\\left)?\({_ARGUMENT}(?:,{_ARGUMENT}){{0,3}}(?:\\right)?\)")
_POWER = re.compile(rf"\(?{_NAME}\^(?:\d|\{{\d+\}})\)?(?:_{_GROUP})?")
_DRESS = re.compile(r"\\(?:math[a-z]+|boldsymbol|bm|operatorname|left|right|[,;!])|[\s{}]")
_SHIFTED = r"(?:[A-Z]-(?:\\lambda|λ)I|(?:\\lambda|λ)I-[A-Z])"
_DEFINITIONS = {
    "charpoly": rf"\\?det[(\[]{_SHIFTED}[)\]]|(?:\||\\l?vert){_SHIFTED}(?:\||\\r?vert)",
    "matrix": r"[A-Z]\+[A-Z]",
    "fundamental_matrix": r"\(I-[A-Z]\)\^\(?-1\)?",
    "R0": r"(?:\\rho|ρ)\([A-Z](?:[A-Z]|\(I-[A-Z]\)\^\(?-1\)?)?\)",
    "lambda": r"(?:\\rho|ρ)\([A-Z]\)",
    "harvest_surface": r"\\?det\((?:I-[A-Z]|[A-Z]-I)\)",
}


def is_name(text: str) -> bool:
    return len(text) <= 120 and bool(_LONE.fullmatch(text))


def is_definition(text: str, name: str) -> bool:
    """The quantity in standard matrix notation, such as det(A − λI)."""
    pattern = _DEFINITIONS.get("charpoly" if name.startswith("charpoly") else name)
    return pattern is not None and len(text) < 200 and bool(re.fullmatch(pattern, _DRESS.sub("", text)))


def is_label(text: str, scope: Scope, result: Result) -> bool:
    """The author's own name for the quantity, such as P(λ), f^* or a derivative of something unnamed."""
    request, model = result.request, scope.study.model
    if len(text) > 120:
        return False
    if is_definition(text, request.name) or _CALLED.fullmatch(text):
        return True
    if request.name == "power" and _POWER.fullmatch(text):
        return True
    try:
        meaning = scope.read(text).exact
    except (InputError, Undefined):
        derivative = next(derivatives_in(text), None)
        if derivative is None or not text.startswith((derivative.text, r"\left." + derivative.text)):
            return is_name(text)
        if request.name not in ("sensitivity", "elasticity"):
            return text == derivative.text or "|" in text
        names = [model.vocabulary().find(variable) for variable in derivative.variables]
        is_ours = None in names or sorted(map(str, names)) == sorted(map(str, request.arguments))
        return text == derivative.text and derivative.kind == request.name and is_ours
    solved_for = [*request.arguments[: request.name in ("threshold", "stability_limit", "solution")], *scope.free]
    solved_for += [model.harvest.control] if request.name == "msy_effort" else []
    solved_for += model.variables if request.name in ("equilibria", "msy_stock", "population", "attractor") else []
    solved_for += [LAMBDA] * (request.name in ("lambda", "eigenvalues", "multiplier"))
    solved_for += [sympy.Symbol("R_0")] * (request.name == "R0")
    return meaning in solved_for
