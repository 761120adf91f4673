"""One quantity of one model: what kind of result it is, and its formula, value and check."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Generic

import sympy

from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.outcome import Check, Outcome, Status
from symbolic.engine.request import Request
from symbolic.engine.setting import AnySetting, Setting
from symbolic.errors import TooLarge, Undefined
from symbolic.notation.precision import exclusive, handed_over, mp
from symbolic.notation.printing import number_latex, number_text
from symbolic.notation.types import Expression, Value
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.plain_text import plain_text
from symbolic.prose.text import Math, Text, say


@dataclass(frozen=True)
class Kind(ABC):
    """What every kind of result has. kinds.py holds the kinds, each with its own check.

    label        what stands to the left of the equals sign
    formula      builds the sympy formula; it is None, or gives None, where there is no closed form
    numeric      the value at a site from the model alone; raises Undefined where there is none
    steps        the result's part of a derivation
    needs        the requests whose steps those steps rest on
    equations    what defines the quantity, where it has no formula
    index_names  what its entries are called, if not after the stages
    reason       why `numeric` gave None, where that is itself the answer to check
    free         symbols of the formula or its equations that are variables, and have no value
    """

    label: Math | Expression | None
    _: KW_ONLY
    formula: Callable[[], Expression | None] | None
    numeric: Callable[[Site], Value]
    steps: Callable[[Result], Iterable[Block]] | None = None
    hypotheses: tuple[Hypothesis, ...] = ()
    note: Callable[[Result], str] | str = ""
    needs: tuple[str, ...] = ()
    equations: Callable[[], Sequence[Expression]] = tuple
    index_names: Sequence[str] | None = None
    reason: Callable[[Site], str] | None = None
    free: tuple[sympy.Symbol, ...] = ()

    def holds(self, site: Site) -> bool:
        """Whether all its hypotheses are met at a site."""
        return all(hypothesis.holds(site) for hypothesis in self.hypotheses)

    def require_smooth(self, site: Site) -> None:  # noqa: B027
        """Raise Undefined if the quantity has no derivative at a site."""

    @property
    def is_exact(self) -> bool:
        """Whether exact reasoning gives the value itself, with no rounding."""
        return False

    @abstractmethod
    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """The value, and how the printed formula fares against the numerical route."""


class Result(Generic[AnySetting]):
    """A checked quantity. Each part is worked out when first asked for.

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

    def __init__(
        self, study: AnySetting, request: Request, derived: Kind | None, reason: Undefined | str | None = None
    ) -> None:
        self.study = study
        self.request = request
        self.derived = derived
        self._reason = reason
        self._why_no_formula = ""
        self.has_no_formula = False
        self.context = ""

    @property
    def name(self) -> str:
        """The request as it would be typed."""
        return str(self.request)

    @cached_property
    @exclusive
    def expression(self) -> Expression:
        """The formula as derived, before it is checked, or None. A vector is a sympy Tuple."""
        if self.derived is None or self.derived.formula is None:
            return None
        self.study.progress(self.name)
        try:
            expression = self.derived.formula()
        except TooLarge as error:
            self._why_no_formula = f"No formula is given, because {error}."
            return None
        except Undefined:
            self.has_no_formula = True
            return None
        return None if expression is None or expression.has(sympy.zoo, sympy.nan) else expression

    @cached_property
    @exclusive
    def outcome(self) -> Outcome:
        """The value with its check, which runs when this is first asked for."""
        if self.derived is None:
            return Outcome.undefined(self._reason)
        self.study.progress(self.name)
        outcome = self.derived.check(self.study, self.expression)
        if outcome.value is None and not outcome.reason and self.derived.reason and self.study.given:
            with self.study.given.precision():
                return outcome._replace(reason=self.derived.reason(self.study.given))
        return outcome

    @property
    def shown(self) -> Expression:
        """The expression, unless the quantity turned out to be undefined everywhere."""
        return None if self.check.status is Status.UNDEFINED else self.expression

    @property
    def formula(self) -> Expression:
        """The formula in sympy, with a vector as a matrix; None if there is none."""
        if isinstance(self.shown, sympy.Tuple) and len(self.shown):
            return sympy.ImmutableMatrix([list(row) if isinstance(row, sympy.Tuple) else [row] for row in self.shown])
        return self.shown

    @property
    @exclusive
    def equations(self) -> list[Expression]:
        """The equations that define λ, or another root with no closed form."""
        if self.derived is None or self.check.status is Status.UNDEFINED:
            return []
        own = list(self.derived.equations())
        implicits = self.study.workspace.implicits(sympy.Tuple(*own, *([] if self.shown is None else [self.shown])))
        unknown = [one for one in implicits if one.symbols[0] not in self.derived.free]
        return [equation for one in unknown for equation in one.equations if equation != self.shown] + own

    @property
    @exclusive
    def definitions(self) -> list[tuple[sympy.Symbol, Expression]]:
        """The (symbol, expression) pairs that the formula rests on, each using only earlier ones."""
        workspace = self.study.workspace
        used = sympy.Tuple(*self.equations, *([] if self.shown is None else [self.shown]))
        return [(symbol, workspace.definitions[symbol]) for symbol in workspace.needed(used)]

    @property
    @exclusive
    def latex(self) -> str | None:
        """The formula in LaTeX; None if there is none."""
        return None if self.shown is None else self.study.notation.latex(self.shown)

    @property
    def value(self) -> Value:
        """The value at the model's values; None if `reason` says why not."""
        return handed_over(self.outcome.value)

    @property
    def interval(self) -> Value:
        """Half the width of a simulated value's 95% confidence interval; otherwise None."""
        return handed_over(self.outcome.interval)

    @property
    def check(self) -> Check:
        """How the formula fared against the numerical route."""
        return self.outcome.check

    @property
    def reason(self) -> str | None:
        """Why there is no value; None if there is one."""
        return self.outcome.reason

    @property
    @exclusive
    def note(self) -> str:
        """Anything else that a reader should know, in sentences."""
        if self.derived is None:
            return ""
        remark, own = self.outcome.remark, self.derived.note
        parts = (self.context, own(self) if callable(own) else own, self._why_no_formula, remark)
        return " ".join(filter(None, parts))

    @property
    def provisos(self) -> tuple[Hypothesis, ...]:
        """The hypotheses of the formula, if one is shown."""
        return () if self.derived is None or self.shown is None else tuple(dict.fromkeys(self.derived.hypotheses))

    @property
    @exclusive
    def hypotheses(self) -> list[str]:
        """What the formula needs beyond the parameters' ranges, in words."""
        return [plain_text(hypothesis.text, self.study.notation) for hypothesis in self.provisos]

    @property
    def label(self) -> Math | Expression:
        """The symbol that a document gives it."""
        return self.derived.label if self.derived else None

    @exclusive
    def meaningful_digits(self, wanted: int) -> int:
        """How many digits to print: no more than were confirmed, or than two below a simulated interval."""
        if self.interval and not isinstance(self.value, list) and self.value:
            places = mp.floor(mp.log10(abs(self.value))) - mp.floor(mp.log10(self.interval))
            return max(1, min(wanted, 2 + int(places)))
        if self.interval is not None:
            return min(wanted, 6)
        is_confirmed = self.check.status is not Status.FAILED
        return min(wanted, self.check.digits) if is_confirmed and self.check.digits else wanted

    def confirmation(self) -> Text:
        """The check in a few words, to follow "This"."""
        if self.check.status is Status.AGREES:
            return say("agrees with the numerical value to # digits", self.check.digits)
        if self.check.holds:
            return say("is a numerical value")
        return say("did not pass its check: #", self.check.detail)

    @exclusive
    def __repr__(self) -> str:
        sides = [self.name] + ([] if self.shown is None else [self.study.notation.plain(self.shown)])
        return " = ".join(sides + ([] if self.value is None else [number_text(self.value)])) + (
            f" ({self.reason})" if self.reason else ""
        )

    @exclusive
    def _repr_latex_(self) -> str | None:
        latex = self.study.notation.latex
        sides = [side for side in (self.latex, None if self.value is None else number_latex(self.value)) if side]
        if not sides:
            return None
        is_plain = isinstance(self.shown, sympy.Expr | sympy.Tuple) and not (self.derived and self.derived.free)
        rows = ["& " + (" = " if is_plain else r" \quad\Rightarrow\quad ").join(dict.fromkeys(sides))]
        rows += [f"& {latex(symbol)} = {latex(body)}" for symbol, body in self.definitions[:30]]
        if len(self.definitions) > 30:
            rows.append(r"& \dots")
        rows += [f"& {latex(equation)}" for equation in self.equations]
        return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"
