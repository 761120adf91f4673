"""From claims to verdicts."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from symbolic.claims.chains import holds, judge_chain
from symbolic.claims.claim import CHAIN, INEQUALITY, Claim, Finding, Line, Verdict, Verdicts, sides_of
from symbolic.claims.common_cause import Printed, common_cause
from symbolic.claims.conditions import judge_condition, judge_inequality
from symbolic.claims.formulas import judge_formula, judge_simulated
from symbolic.claims.scope import Reading, Scope
from symbolic.claims.trials import Trial, is_function
from symbolic.errors import InputError, Undefined, located, quoted
from symbolic.models.model import Model
from symbolic.notation.layout import LAMBDA
from symbolic.notation.printing import number_text
from symbolic.notation.reading import is_scalar
from symbolic.numerics.agreement import shared_digits
from symbolic.quantities.requests import split_outside_brackets
from symbolic.quantities.result import Result
from symbolic.quantities.solutions import dynamics, probe_state, short_time, trajectory_end
from symbolic.quantities.study import Study

_ORDER = ("wrong", "undecided", "agrees", "proved")
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None, "undefined": None}
_CONDITIONS = ("exists", "stable")
_DERIVATIVE = re.compile(r"\\d?frac\{\s*\\partial\s*(.+?)\}\{\s*\\partial\s*(.+)\}|∂(.+?)/∂(.+)")
_OWN_NAME = re.compile(
    r"\\?[^\W\d]+(?:\{[^{}]*\})?(?:\s*[_^]\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w+|\*)|')*\s*(?:(?:\\left)?\([^-+*/]*\))?"
)


def check_claims(model: Model, claims: Sequence[Claim], progress: Callable[[str], None] = lambda _: None) -> Verdicts:
    studies: dict[tuple[Any, ...], Study] = {}
    verdicts, wrong_numbers = Verdicts(), {}  # type: ignore[var-annotated]
    for position, claim in enumerate(claims):
        progress(claim.text[:60])
        try:
            if claim.error:
                raise InputError(claim.error)
            study = _study_for(model, claim.settings, studies)
            verdict, numbers = _Judge(study, claim).verdict()
        except InputError as error:
            verdict, numbers = (
                Verdict(claim.text, None, "undecided", None, str(error), claim.place or None, unreadable=True),
                None,
            )
        verdicts.append(verdict)
        if numbers:
            wrong_numbers.setdefault(study, {})[position] = numbers
    for study, group in wrong_numbers.items():
        _note_common_cause(study, group, verdicts)
    return verdicts


def _study_for(model: Model, settings: str, studies: dict[tuple[Any, ...], Study]) -> Study:
    values = {}
    with located("with"):
        for setting in split_outside_brackets(settings, r",|\band\b") if settings else ():
            name, mark, value = setting.partition("=")
            if not mark:
                raise InputError(f"{quoted(setting)} is not NAME = VALUE.")
            values[model.parameter(name.strip()).name] = value.strip()
        key = tuple(sorted(values.items()))
        if key not in studies:
            studies[key] = Study(model.with_values(values), pinned=[sympy.Symbol(name) for name in values])
    return studies[key]


def _note_common_cause(study: Study, group: Mapping[int, Any], verdicts: Verdicts) -> None:
    """Try all the wrong numbers together, and then those of each quantity."""
    names = dict.fromkeys(result.request.name for result, _ in group.values())
    subsets = [
        list(group),
        *(
            [position for position in group if group[position][0].request.name == name]
            for name in names
            if len(names) > 1
        ),
    ]
    for subset in subsets:
        numbers = [
            Printed(group[position][0], entry, *pair)
            for position in subset
            for entry, pair in enumerate(group[position][1])
            if pair[1]
        ]
        if cause := common_cause(study, numbers):
            for position in subset:
                verdicts[position] = replace(
                    verdicts[position], note=" ".join(filter(None, (verdicts[position].note, cause)))
                )
            if len(subset) == len(group):
                return


class _Judge:
    def __init__(self, study: Study, claim: Claim) -> None:
        self.study, self.claim = study, claim
        self.result = None if claim.quantity == CHAIN else study.result(self._request(claim.quantity))
        self.scope = Scope(study, self.result)
        self.read: list[tuple[str, Any]] = []

    def _request(self, text: str) -> str:
        """x^* and ∂λ/∂p are understood as well as the quantities' names."""
        if derivative := _DERIVATIVE.fullmatch(text):
            return f"sensitivity({derivative[2] or derivative[4]}, of={self._request(derivative[1] or derivative[3])})"
        star = re.fullmatch(r"(.+?)\^?(?:\*|\{\*\})", text)
        return f"equilibrium({star[1]})" if star else text

    def _reading(self, link: str, side: Line, scope: Scope | None = None) -> Reading:
        reading = (scope or self.scope).read(side.text)
        self.read.append((link, reading.exact))
        return reading

    def verdict(self) -> tuple[Verdict, Any]:
        try:
            findings = self._findings()
        except Undefined as reason:
            findings = [Finding("undecided", f"{reason}.")]
        worst = min(findings, key=lambda finding: _ORDER.index(finding.verdict))
        note = (
            worst.note
            if worst.verdict in _ORDER[:2]
            else " ".join(dict.fromkeys(filter(None, (one.note for one in findings))))
        )
        notation = self.study.notation

        def shown(write: Callable[[Any], str], links: Mapping[str, str]) -> str:
            return " ".join(
                f"{links.get(link, link)} {item if isinstance(item, str) else write(item)}".strip()
                for link, item in self.read
            )

        read_as = f"{self.result.name if self.result else ''} {shown(notation.plain, {})}".strip().replace(" :", ":")
        read_as += f" with {self.claim.settings}" * bool(self.claim.settings)
        latex = (
            shown(notation.latex, {"=>": r"\Rightarrow", "<=": r"\le", ">=": r"\ge"})
            if self.result and all(not isinstance(item, str) for _, item in self.read)
            else None
        )
        verdict = Verdict(
            self.claim.text,
            read_as,
            worst.verdict,
            self._expected(),
            note or None,
            self.claim.place or None,
            latex=latex,
        )
        return verdict, worst.numbers

    def _expected(self) -> str | None:
        result = self.result
        if result is None:
            return None
        is_formula = (
            any(getattr(item, "free_symbols", None) for _, item in self.read)
            or result.value is None
            or is_function(result)
        )
        value = None if result.value is None else number_text(result.value, result.meaningful_digits(12))
        if not is_formula or result.shown is None or result.shown == LAMBDA:
            return value
        plain = self.study.notation.plain
        where = ", ".join(
            f"{symbol} = {plain(body)}"
            for symbol, body in result.definitions
            if result.shown.has(symbol) or len(result.definitions) <= 16
        )
        text = plain(result.shown) + f" where {where}" * bool(where and self.study.workspace.needed(result.shown))
        if (
            result.value is None
            and not any(getattr(item, "free_symbols", None) for _, item in self.read)
            and self.study.given
        ):
            return None
        return text if len(text) <= 2_000 else value

    def _findings(self) -> list[Finding]:
        statements, result = self.claim.lines, self.result
        if result is None:
            return [self._chain(statements, self.scope)]
        if not result.check.holds:
            return [
                Finding("undecided", f"Our own check of {result.name} is {result.check.status}: {result.check.detail}.")
            ]
        if not statements:
            if not isinstance(result.value, bool) and result.request.name not in _CONDITIONS:
                raise InputError(f"nothing is claimed. Write {result.name} = formula or number.")
            statements = ((Line("= true"),),)
        findings = []
        if len(statements) > 1:
            statements = tuple((one[0]._replace(text=one[0].text.lstrip("= ")), *one[1:]) for one in statements)
            findings.append(self._chain(statements, Scope(self.study, None)))
            self.read.append(("=>", result.name))
        return findings + self._statement(
            statements[-1], result, is_labelled=self.claim.labelled or len(statements) > 1
        )

    def _chain(self, statements: Sequence[tuple[Line, ...]], scope: Scope) -> Finding:
        lines, equations = [], []
        for statement in statements:
            sides = sides_of(statement)
            if len(sides) < 2:
                raise InputError(f"{quoted(sides[0].text)} is not an equation.")
            readings = [
                self._reading("=" if place else "=>" if self.read else ":" * bool(self.result), side, scope)
                for place, side in enumerate(sides)
            ]
            if not all(is_scalar(reading.exact) for reading in readings):
                raise InputError("each line of a chain is an equation between single formulas.")
            for (before, left), (side, right) in itertools.pairwise(zip(sides, readings)):
                lines.append(Line(f"{before.text} = {side.text}", side.place))
                equations.append((left, right))
        if not equations:
            raise InputError("the chain has no equation.")
        return judge_chain(scope, lines, equations)

    def _statement(self, statement: tuple[Line, ...], result: Result, *, is_labelled: bool) -> list[Finding]:
        text, name = " ".join(row.text for row in statement).strip(), result.request.name
        if name in _CONDITIONS and (condition := text.lstrip("= ")).lower() not in _WORDS:
            reading = self._reading("=", Line(condition))
            return [self._undefined(result) or judge_condition(self.scope, result, reading)]
        sides = sides_of(statement)
        if len(sides) == 1 and len(parts := split_outside_brackets(text, INEQUALITY)) > 1:
            if len(parts) > 2 or (parts[0] and not (is_labelled and self._is_label(parts[0]))):
                raise InputError("an inequality reads QUANTITY < formula, with one sign.")
            word = text[len(parts[0]) : len(text) - len(parts[1])].strip().lstrip("\\")
            sign = {"le": "<=", "ge": ">=", "lt": "<", "gt": ">"}.get(word[:2], word)
            reading = self._reading(sign, Line(parts[1]))
            return [self._undefined(result) or judge_inequality(self.scope, result, sign, reading)]
        if not sides[0].text or (
            is_labelled and sides[1:] and name != "renewal_equation" and self._is_label(sides[0].text)
        ):
            sides = sides[1:]
        if name.startswith(("charpoly", "harvest_surface")) and sides[1:]:
            sides = [side for side in sides if side.text != "0"] or sides
        if name == "renewal_equation":
            return [self._renewal(sides, result)]
        findings = [self._side(side, result) for side in sides]
        for number, (side, finding) in enumerate(zip(sides, findings), 1):
            if finding.verdict == "wrong" and sides[1:]:
                start = f"Step {number}{f' ({side.place})' * bool(side.place)} is the first that is wrong: {side.text}."
                return [finding._replace(note=f"{start} {finding.note}".strip())]
        return findings

    def _is_label(self, text: str) -> bool:
        """The author's own name for the quantity, such as P(λ), x^* or a derivative."""
        return bool(
            _OWN_NAME.fullmatch(text)
            and len(re.findall(r"[A-Za-z]+", text.split("_")[0].split("(")[0])) <= 2
            or re.search(r"\\partial|∂|\\det|\bdet\b|\\frac\{d[^{}]*\}\{d", text)
            and len(split_outside_brackets(text, "[-+]")) == 1
        )

    def _undefined(self, result: Result) -> Finding | None:
        return None if result.derived else Finding("undecided", f"The model has no {result.name}: {result.reason}.")

    def _side(self, side: Line, result: Result) -> Finding:
        word = re.sub(r"\\(?:text|mathrm)\{(\w+)\}", r"\1", side.text).lower()
        if word in _WORDS and self.study.model.vocabulary().find(side.text) is None:
            self.read.append(("=", word))
            return self._undefined(result) or _fact(result, _WORDS[word])
        if result.request.name == "components" and not result.request.entry and not side.text.isdigit():
            self.read.append(("=", side.text))
            groups = split_outside_brackets(re.sub(r"^\[(\[.*\])\]$", r"\1", side.text), ",")
            return self._undefined(result) or _fact(
                result, sorted(sorted(split_outside_brackets(group[1:-1], ",")) for group in groups)
            )
        reading = self._reading("=", side)
        if finding := self._undefined(result):
            return finding
        if result.request.name in ("loops", "components") and reading.exact.is_Integer and not result.request.entry:
            count = len(result.shown if result.value is None else result.value)
            return Finding("proved" if reading.exact == count else "wrong", f"There are {count}.")
        if isinstance(result.value, bool | int) or (result.derived and result.derived.exact):
            return _fact(result, int(reading.exact) if reading.exact.is_Integer else reading.exact)
        if result.derived and result.derived.simulate:
            return judge_simulated(result, reading)
        if result.request.name == "conserved_quantity":
            return self._conserved(reading)
        if result.request.name.startswith("charpoly") and getattr(reading.exact, "is_Matrix", False):
            raise InputError("write the polynomial in lambda, not as a list of coefficients.")
        return judge_formula(self.scope, result, reading)

    def _renewal(self, sides: list[Line], result: Result) -> Finding:
        """Any equation in λ will do that the dominant root satisfies, and that not every λ does."""
        scope = Scope(self.study, None)
        sides = sides if sides[1:] else [Line("1"), *sides]
        readings = [self._reading("=" if place else ":", side, scope) for place, side in enumerate(sides)]
        if not all(is_scalar(reading.exact) for reading in readings):
            raise InputError("the renewal equation is an equation between single formulas.")
        if finding := self._undefined(result):
            return finding
        pairs = list(itertools.pairwise(readings))
        elsewhere = [
            Trial(self.study.reference, {LAMBDA: value}, []) for value in probe_state(self.study.reference)[:1]
        ]
        if all(holds(scope, left.exact, right.exact, trial) for left, right in pairs for trial in elsewhere):
            return Finding("wrong", "It holds whatever λ is, so it does not determine λ.")
        lines = [Line(f"{before.text} = {side.text}", side.place) for before, side in itertools.pairwise(sides)]
        finding = judge_chain(scope, lines, pairs, is_about_model=True)
        return finding._replace(note=finding.note.replace("Line 1", "It", 1) if len(pairs) == 1 else finding.note)

    def _conserved(self, reading: Reading) -> Finding:
        if not is_scalar(reading.exact) or not self.study.model.expand(reading.exact).has(*self.study.model.variables):
            return Finding("wrong", "A conserved quantity is one formula that depends on the variables.")
        system = dynamics(self.study)
        for number, site in enumerate(itertools.islice(self.study.sites(), 4), 1):
            with site.precision():
                start = [entry * number**place for place, entry in enumerate(probe_state(site), 1)]
                states = (
                    start,
                    trajectory_end(site, system, start, short_time(site, system, start)),
                    [3 * entry for entry in start],
                )
                before, after, elsewhere = (
                    self.scope.value(reading.exact, site, dict(zip(system.variables, state))) for state in states
                )
                if shared_digits(before, after, 40) < 40:
                    where = Trial(site, dict(zip(system.variables, start)), []).where(self.scope)
                    return Finding(
                        "wrong",
                        f"Starting at {where}, it moves from {number_text(before, 10)} to {number_text(after, 10)}.",
                    )
                if shared_digits(before, elsewhere, 40) == 40 and number == 1:
                    return Finding("undecided", "It seems to be the same for every state.")
        return Finding("agrees", "It is constant to 40 digits along the solutions that were tried.")


def _fact(result: Result, claimed: Any) -> Finding:
    """A yes, a no, a count, or the absence of a value."""
    value = result.value
    if value is None and result.study.given is None and isinstance(result.shown, sympy.logic.boolalg.BooleanAtom):
        value = bool(result.shown)
    if value is None and (
        result.study.given is None or (claimed is not None and "does not decide" in str(result.reason))
    ):
        return Finding("undecided", f"There is no value to compare: {result.reason}.")
    if isinstance(value, list) and isinstance(claimed, list):
        value = sorted(map(sorted, value))
    is_right = value == claimed and isinstance(value, bool) == isinstance(claimed, bool)
    is_exact = bool(result.derived and result.derived.exact) or result.shown is not None and value is not None
    note = (
        f"There is no value: {result.reason}."
        if value is None
        else result.note
        if result.derived and result.derived.exact
        else ""
    )
    return Finding("wrong" if not is_right else "proved" if is_exact else "agrees", note)
