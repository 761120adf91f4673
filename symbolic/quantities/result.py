"""One quantity of one model: its formula, value and check, each worked out when first asked for."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import mpmath
import sympy

from symbolic.errors import TooLarge, Undefined
from symbolic.notation.printing import number_latex, number_text
from symbolic.quantities.checking import Check, Outcome, run_check
from symbolic.quantities.definition import Derived
from symbolic.quantities.plain_text import plain_text
from symbolic.quantities.requests import Request
from symbolic.quantities.steps import Text, say

if TYPE_CHECKING:
    from symbolic.quantities.study import Study


class Result:
    """A checked quantity.

    formula      sympy, in the parameters, λ and the names in `definitions`; None if there is none
    definitions  (symbol, expression) pairs, each using only earlier ones
    equations    the equations that define λ, or another root with no closed form
    latex        the formula in LaTeX
    value        an mpmath number, nested lists of them, a boolean or an integer; None if `reason` says why not
    interval     for a simulated value, the half-width of its 95% confidence interval
    check        how the formula fared against the numerical route
    hypotheses   what the formula needs beyond the parameters' ranges, in words
    note         anything else that a reader should know
    """

    def __init__(self, study: Study, request: Request, derived: Derived | None, reason: str | None = None) -> None:
        self.study = study
        self.request = request
        self.derived = derived
        self._reason = reason
        self._why_no_formula = ""
        self.has_no_formula = False
        self.context = ""

    @property
    def name(self) -> str:
        return str(self.request)

    @cached_property
    def expression(self) -> Any:
        """The formula as derived, before it is checked. A vector is a sympy Tuple."""
        if self.derived is None or self.derived.formula is None:
            return None
        self.study.progress(self.name)
        try:
            expression = self.derived.formula()
        except TooLarge as error:
            self._why_no_formula = f"No formula is given, because {error}."
            return None
        except (Undefined, ZeroDivisionError):
            self.has_no_formula = True
            return None
        return None if expression is None or expression.has(sympy.zoo, sympy.nan) else expression

    @cached_property
    def outcome(self) -> Outcome:
        if self.derived is None:
            return Outcome(None, Check("undefined"), self._reason)
        self.study.progress(self.name)
        if self.derived.simulate is None:
            return run_check(self)
        try:
            return self.derived.simulate(self)
        except Undefined as error:
            return Outcome(None, Check("undefined"), str(error))

    @property
    def shown(self) -> Any:
        """The expression, unless the quantity turned out to be undefined everywhere."""
        return None if self.check.status == "undefined" else self.expression

    @property
    def formula(self) -> Any:
        if isinstance(self.shown, sympy.Tuple) and len(self.shown):
            return sympy.ImmutableMatrix([list(row) if isinstance(row, sympy.Tuple) else [row] for row in self.shown])
        return self.shown

    @property
    def equations(self) -> list[Any]:
        if self.derived is None or self.check.status == "undefined":
            return []
        own = list(self.derived.equations())
        implicits = self.study.workspace.implicits(sympy.Tuple(*own, *([] if self.shown is None else [self.shown])))
        unknown = [one for one in implicits if one.symbols[0] not in self.derived.free]
        return [equation for one in unknown for equation in one.equations if equation != self.shown] + own

    @property
    def definitions(self) -> list[tuple[sympy.Symbol, Any]]:
        workspace = self.study.workspace
        used = sympy.Tuple(*self.equations, *([] if self.shown is None else [self.shown]))
        return [(symbol, workspace.definitions[symbol]) for symbol in workspace.needed(used)]

    @property
    def latex(self) -> str | None:
        return None if self.shown is None else self.study.notation.latex(self.shown)

    @property
    def value(self) -> Any:
        return self.outcome.value

    @property
    def interval(self) -> Any:
        return self.outcome.interval

    @property
    def check(self) -> Check:
        return self.outcome.check

    @property
    def reason(self) -> str | None:
        return self.outcome.reason

    @property
    def note(self) -> str:
        if self.derived is None:
            return ""
        remark, own = self.outcome.remark, self.derived.note
        parts = (self.context, own(self) if callable(own) else own, self._why_no_formula, remark)
        return " ".join(filter(None, parts))

    @property
    def hypotheses(self) -> list[str]:
        if self.derived is None or self.shown is None:
            return []
        return [plain_text(text, self.study.notation) for text in self.derived.hypotheses]

    @property
    def label(self) -> Any:
        return self.derived.label if self.derived else None

    def meaningful_digits(self, wanted: int) -> int:
        """Never more than the check confirmed, or than two places below a simulated value's interval."""
        if self.interval and not isinstance(self.value, list) and self.value:
            return max(
                1,
                min(
                    wanted,
                    2
                    + int(mpmath.floor(mpmath.log10(abs(self.value))))
                    - int(mpmath.floor(mpmath.log10(self.interval))),
                ),
            )
        if self.interval is not None:
            return min(wanted, 6)
        return min(wanted, self.check.digits) if self.check.status != "failed" and self.check.digits else wanted

    def confirmation(self) -> Text:
        """The check in a few words, for the end of a sentence."""
        if self.check.status == "agrees":
            return say("agrees with the numerical value to # digits", self.check.digits)
        return say("the check is #: #", self.check.status, self.check.detail)

    def __repr__(self) -> str:
        sides = [self.name] + ([] if self.shown is None else [self.study.notation.plain(self.shown)])
        return " = ".join(sides + ([] if self.value is None else [number_text(self.value)])) + (
            f" ({self.reason})" if self.reason else ""
        )

    def _repr_latex_(self) -> str | None:
        latex = self.study.notation.latex
        sides = [side for side in (self.latex, None if self.value is None else number_latex(self.value)) if side]
        if not sides:
            return None
        is_plain = isinstance(self.shown, sympy.Expr | sympy.Tuple) and not (self.derived and self.derived.free)
        rows = ["& " + (" = " if is_plain else r" \quad\Rightarrow\quad ").join(dict.fromkeys(sides))]
        rows += [f"& {latex(symbol)} = {latex(body)}" for symbol, body in self.definitions[:30]]
        rows += [r"& \dots"] * (len(self.definitions) > 30) + [f"& {latex(equation)}" for equation in self.equations]
        return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"
