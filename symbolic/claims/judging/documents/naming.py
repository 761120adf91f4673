"""A name of the author's own, with its formula: a definition, unless it is one of the model's quantities."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy

from symbolic.claims.judging.documents.cases import as_far_as_possible, tidied
from symbolic.claims.judging.documents.comparing import Fit, Match
from symbolic.claims.judging.documents.doubts import repair
from symbolic.claims.judging.documents.equality import leaves
from symbolic.claims.judging.documents.memory import Formula, Line, Memory
from symbolic.claims.points import Case
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.lookup import Meaning
from symbolic.claims.reading.matrices import is_square, is_vector, multiply
from symbolic.claims.reading.versions import Version
from symbolic.claims.rounding import significant_digits
from symbolic.claims.subject import determinant, inverse, slope
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.errors import InputError, SymbolicError, Undefined
from symbolic.notation.length import size
from symbolic.notation.tree import Name
from symbolic.notation.types import Expression

# The toolkit's quantities that authors give a letter of their own, with the letters that they usually take.
_REQUESTS: Mapping[str, tuple[str, str]] = {
    "R0": ("the net reproductive rate", "R Q"),
    "generation_time": ("the generation time", "T G"),
    "generation_time_R0": ("the generation time ln R₀/ln λ", "T G"),
    "generation_time_cohort": ("the cohort generation time", "T G mu"),
    "damping_ratio": ("the damping ratio", "rho"),
    "spawners_per_recruit": ("the spawners per recruit", "phi SPR"),
    "steepness": ("the steepness", "h z"),
}
_TABLES = {"sensitivity_matrix": "the matrix of sensitivities", "elasticity_matrix": "the matrix of elasticities"}
_OF_INFECTION = {
    "infection_matrix": ("the matrix of new infections", "F T"),
    "transfer_matrix": ("the matrix of transfers", "V"),
    "next_generation_matrix": ("the next-generation matrix", "K G"),
}
Pairing = Callable[[Expression], tuple[Expression, Expression]]


class Target(NamedTuple):
    """Something that a name may stand for. `letters` are the bases of the names that make that likely."""

    words: str
    value: Expression | Pairing
    cases: Sequence[Case]
    letters: str = ""
    hint: Hint = Hint.NONE

    def against(self, version: Version) -> Version | None:
        value = version.first[-1].value
        if isinstance(self.value, sympy.Basic):
            is_alike = bool(value.is_Matrix) == bool(self.value.is_Matrix)
            return version.with_left(Meaning(self.value)) if is_alike else None
        branches = [
            [tuple(map(Meaning, self.value(instance[-1].value))) for instance in branch] for branch in version.branches
        ]
        return Version(version.subject, tuple(map(tuple, branches)))


class Recogniser:
    def __init__(self, memory: Memory) -> None:
        self.memory, self.subject, self.cases = memory, memory.subject, memory.cases
        self._anywhere = [self.cases.anywhere]
        self._meanings: dict[Name, Target] = {}

    @functools.cached_property
    @as_far_as_possible
    def _of_state(self) -> Iterator[Target]:
        """Formulas in the variables."""
        subject, anywhere = self.subject, self._anywhere
        if subject.stock is not None:
            yield Target("the recruitment law", subject.law, anywhere, "R f F g")
            yield Target("the recruits per spawner", subject.law / subject.stock, anywhere)
            yield Target("the slope of the recruitment law", slope(subject.law, subject.stock), anywhere)
        for variable, rule, change in list(zip(subject.variables, subject.rules, subject.changes, strict=True))[:8]:
            yield Target(f"the rule for {variable}", rule, anywhere, "f F g G H")
            yield Target(f"the change in {variable}", change, anywhere)
            yield Target(f"the growth of {variable} per head", rule / variable, anywhere)
        if harvest := subject.model.harvest:
            catch = subject.model.expand(harvest.catch)
            yield Target("the yield", catch, [*anywhere, *self.cases.equilibria[:2], *self.cases.optima], "Y C H MSY")
            yield Target("the surplus production", subject.changes[0] + catch, anywhere)

    @functools.cached_property
    @as_far_as_possible
    def _numbers(self) -> Iterator[Target]:
        subject, cases = self.subject, self.cases
        rests = cases.equilibria[:8] or self._anywhere
        yield from self._requested(_REQUESTS)
        if not (subject.is_linear):
            for variable in subject.states[:10]:
                yield Target(
                    f"the value of {variable}",
                    variable,
                    [*rests, *cases.peaks, *cases.optima, *cases.cycles],
                    "",
                    Hint.EQUILIBRIUM,
                )
        if cases.peaks:
            yield Target(
                "the greatest surplus",
                subject.law - subject.stock if subject.law else subject.changes[0],
                cases.peaks,
                "MSY Y H C",
            )
            yield Target("the top of the curve", subject.law or subject.rules[0], cases.peaks)
        if subject.is_linear:
            yield Target("ln λ", sympy.log(subject.root(0)), rests)
        yield Target(
            "an eigenvalue",
            subject.eigenvalue,
            [rest.joined(cases.spectrum) for rest in rests],
            "sigma mu Lambda xi",
            Hint.EIGEN,
        )
        if len(subject.variables) > 1:
            trace, whole = subject.jacobian.trace(), determinant(subject.jacobian)
            places = list(dict.fromkeys((*self._anywhere, *rests)))
            yield Target("the trace", trace, places, "T tau Tr tr")
            yield Target("the determinant", whole, places, "D Delta delta Det")
            polynomial = subject.polynomial(subject.eigenvalue)
            yield Target("the characteristic polynomial", polynomial, places, "p P chi")
            yield Target("the characteristic polynomial det(A − λI)", -polynomial, places, "p P chi")
            if len(subject.variables) == 2:
                yield Target("the discriminant", trace**2 - 4 * whole, places, "Delta D")

    def _requested(self, requests: Mapping[str, tuple[str, str]]) -> Iterator[Target]:
        for request, (words, letters) in requests.items():
            with contextlib.suppress(SymbolicError):
                hint = Hint.REPRODUCTION if letters.startswith("R") else Hint.NONE
                yield Target(words, self.subject.quantity(request), self._anywhere, letters, hint)

    @functools.cached_property
    @as_far_as_possible
    def _vectors(self) -> Iterator[Target]:
        subject, cases = self.subject, self.cases
        state = sympy.ImmutableMatrix(subject.variables)
        yield Target("the model's rule", sympy.ImmutableMatrix(subject.rules), self._anywhere, "f F")
        for places in subject.cores:
            yield Target("the state", state.extract(places, [0]), cases.equilibria, "E P U X Q e x", Hint.EQUILIBRIUM)
        spectra = [rest.joined(cases.spectrum) for rest in cases.equilibria[:8] or self._anywhere]
        for side in ("right", "left"):
            vector = subject.eigenvector(subject.eigenvalue, is_left=side == "left")
            yield Target(f"a {side} eigenvector", functools.partial(_scaled, vector), spectra, "u v w V W", Hint.EIGEN)

    @functools.cached_property
    @as_far_as_possible
    def _matrices(self) -> Iterator[Target]:
        subject, rests = self.subject, [*self._anywhere, *self.cases.equilibria[:8]]
        jacobian, count = subject.jacobian, len(subject.variables)
        yield Target("the model's matrix" if subject.is_linear else "the Jacobian", jacobian, rests, "A L M J")
        yield from (Target("the Jacobian of the reduced system", one, rests, "A M J") for one in subject.jacobians[1:])
        if subject.model.infected:
            yield from self._requested(_OF_INFECTION)
        if subject.is_linear and subject.model.is_split:
            survival, births = (self.memory.names.part(kind) for kind in ("survival", "reproduction"))
            yield Target("the matrix of survival", survival, rests, "U T")
            yield Target("the matrix of reproduction", births, rests, "F")
        for order in (1, -1):
            roots = [subject.root(place) for place in range(count)][::order]
            yield Target(
                "the diagonal matrix of the eigenvalues", sympy.ImmutableMatrix(sympy.diag(*roots)), rests, "D Lambda"
            )
        if count <= 4:
            yield Target("a matrix of eigenvectors", functools.partial(_diagonalised, jacobian), rests)
        if subject.is_linear:
            yield from self._requested({request: (words, "S E") for request, words in _TABLES.items()})
        if subject.is_linear and subject.model.is_split:
            fundamental = inverse(sympy.eye(count) - survival)
            yield Target("the fundamental matrix", fundamental, rests, "N")
            yield Target("the next-generation matrix", multiply(births, fundamental), rests, "R K")

    def _targets(self, name: Name, version: Version) -> list[Target]:
        subject, value = self.subject, version.first[-1].value
        if value.is_Matrix:
            targets = self._vectors if is_vector(value) else self._matrices if is_square(value) else []
            return [
                one
                for one in targets
                if len(one.value if isinstance(one.value, sympy.Basic) else self._whole(value)) == len(value)
            ]
        found = list(self._numbers)
        if version.inputs & {*subject.states}:
            found = [*self._of_state, *(one for one in found if self.cases.anywhere in one.cases)]
            if subject.is_flow and len(subject.variables) > 1 and value.free_symbols & {*subject.states}:
                found.append(
                    Target(
                        "a conserved quantity",
                        lambda value: (subject.rate_of(value), sympy.S.Zero),
                        self._anywhere,
                    )
                )
        else:
            found += [one._replace(cases=one.cases[1:]) for one in self._of_state if len(one.cases) > 1]
        if parameter := self._parameter_in(name):
            found = [*self._slopes(parameter), *found]
        if relative := self.memory.names.relative(name):
            cases = [*self.cases.optima, *self.memory.steps_in(relative)]
            cases += (
                self.cases.thresholds(relative)
                if relative in subject.parameters
                else [*self.cases.equilibria, *self.cases.peaks]
            )
            found.insert(
                0,
                Target(
                    f"the value of {relative}", relative, [one for one in cases if relative in one.bound], name.base
                ),
            )
        return found

    def _whole(self, value: Expression) -> Sequence[object]:
        """As many things as a vector or matrix over all the variables has entries."""
        return range(len(self.subject.variables) ** (1 if is_vector(value) else 2))

    def _parameter_in(self, name: Name) -> sympy.Symbol | None:
        """The p of a name such as e_p or S_{p}."""
        base, _, subscript = name.subscript.partition("_")
        symbol = self.memory.names.own(Name(base, subscript))
        return symbol if symbol in self.subject.parameters else None

    @as_far_as_possible
    def _slopes(self, parameter: sympy.Symbol) -> Iterator[Target]:
        subjects = [("λ", self.subject.root(0))] if self.subject.is_linear else []
        own = self.memory.names.definitions.get(Name("R", "0"))
        subjects += (
            [("R₀", own.value)]
            if own and own.is_checked
            else [("R₀", one.value) for one in self._requested({"R0": ("", "")})]
        )
        for words, value in subjects:
            change = self.subject.total_slope(value, parameter)
            letters = "e E Upsilon Gamma epsilon S s"
            yield Target(
                f"the elasticity of {words} to {parameter}", change * parameter / value, self._anywhere, letters
            )
            yield Target(f"the sensitivity of {words} to {parameter}", change, self._anywhere, letters)

    def _search(self, targets: Sequence[Target], version: Version, line: Line) -> tuple[Target, Match] | None:
        typed = version.typed & self.subject.parameters
        pins = self.memory.pins(typed, line.number, is_numeric=not typed)
        plain = version.typed & {*self.subject.states}
        for pin in (self.cases.anywhere, *pins):
            for target in targets:
                with contextlib.suppress(InputError, Undefined):
                    cases = [case.joined(pin) for case in target.cases if case.bound.isdisjoint(plain)]
                    if (paired := target.against(version)) and (match := self.memory.comparer.search([paired], cases)):
                        return target, match
        return None

    def _is_telling(self, name: Name, version: Version) -> bool:
        """Whether a match could be more than chance, as it could not for a = 1 or b = r."""
        value = version.first[-1].value
        if value.is_Matrix:
            return not value.is_zero_matrix or name.base in "EPUXQ"
        if self.memory.names.relative(name) and name.subscript != "0":
            return True
        if value in self.subject.decimals:
            return significant_digits(self.subject.decimals[value]) > 2 or name.base in ("R", "T")
        return not value.is_Atom or (value.is_Rational and not value.is_Integer and name.base == "R")

    def recognise(self, name: Name, versions: Sequence[Version], line: Line) -> Finding | None:
        for version in versions[:3]:
            targets = [] if version.unknowns else self._targets(name, version)
            is_spectral = self.subject.is_linear or Hint.EIGEN in line.hints or name.base in ("u", "v", "w", "V", "W")
            if is_vector(version.first[-1].value) and not is_spectral:
                targets = [one for one in targets if one.hint is not Hint.EIGEN]
            lettered = [one for one in targets if name.base in one.letters.split() and one.letters != name.base]
            found = self._search(lettered, version, line)
            if found is None and self._is_telling(name, version):
                found = self._search(targets, version, line)
            if found:
                target, match = found
                if target in lettered:
                    self._meanings[name] = target
                rests = [rest for rest in self.cases.equilibria if match.case.includes(rest)]
                self.memory.turn_to(rests, line)
                rounded = " Its decimals are right to their last digit." if match.fit is Fit.ROUNDED else ""
                ruling = Ruling.PROVED if self.memory.comparer.is_proved(match) else Ruling.AGREES
                return Finding(ruling, f"It is {target.words}{_where(match.case)}.{rounded}")
        return None

    def slip(
        self,
        name: Name,
        formula: Formula,
        read: Callable[[Formula], Sequence[Version]],
        line: Line,
        *,
        is_reproduction: bool = False,
    ) -> tuple[Finding, Version] | None:
        """A formula is taken for a quantity that it nearly is, if it is long or its name suggests that one."""
        version, count = read(formula)[0], leaves(formula.tree)
        value = version.first[-1].value
        if version.unknowns or (line.is_supposed and count < 5) or self.memory.other_model:
            return None
        targets = self._targets(name, version)
        if (
            name in self._meanings
            and value.is_Number
            and not line.is_supposed
            and value not in (0, 1)
            and not self.subject.parameters
        ):
            return Finding(
                Ruling.WRONG, f"{name} has stood for {self._meanings[name].words}, which never has this value."
            ), version
        likely = [one for one in targets if name.base in one.letters.split() or one.hint & line.hints]
        is_long = count > 6 and (value.is_Matrix or size(value) > 5)
        targets = targets if is_long else likely if count > 1 else []
        if is_reproduction and count > 2 and not self.subject.is_linear:
            targets = [*targets, Target("a number that is 1", sympy.S.One, self.cases.thresholds())]
        elif name.subscript == "0" and self.memory.names.relative(name) and Hint.EQUILIBRIUM not in line.hints:
            return None  # A start.
        if not value.free_symbols and not value.is_Matrix and value.is_Rational and count < 3:
            return None
        found: list[tuple[Target, Match, Version]] = []

        def test(sides: list[Formula]) -> bool:
            mended = read(sides[0])[0]
            new = mended.first[-1].value
            is_fair = (
                not mended.unknowns
                and bool(new.is_Matrix) == bool(value.is_Matrix)
                and (new.is_Matrix or not new.is_Number)
            )
            hit = self._search(targets, mended, line) if is_fair else None
            # Any formula is one factor away from 0 where a variable is absent.
            if hit and (new.is_Matrix or not self.memory.comparer.vanishes(new, hit[1].case)):
                found.append((*hit, mended))
            return bool(found)

        mended = repair(self.memory, [formula], [0], test, is_thorough=False) if targets else None
        if mended is None:
            return self._but_for_an_entry(likely, version, line)
        target, match, right = found[0]
        note = f"It is one slip from {target.words}{_where(match.case)}: {mended[1].words}."
        return Finding(Ruling.WRONG, note, expected=mended[0][0].text), right

    def _but_for_an_entry(
        self, targets: Sequence[Target], version: Version, line: Line
    ) -> tuple[Finding, Version] | None:
        """A Jacobian with one entry amiss, however far, among others that could not be right by chance."""
        meaning, jacobian = version.first[-1], self.subject.jacobian
        value, targets = meaning.value, [one for one in targets if one.value == jacobian]
        if self.subject.is_linear or not targets or len(value) > 16:
            return None
        for place, entry in enumerate(jacobian):
            others = [one for at, one in enumerate(value) if at != place]
            if sum(bool(one.free_symbols & self.subject.parameters) for one in others) < 2:
                continue
            patched = sympy.ImmutableMatrix(*value.shape, [*others[:place], entry, *others[place:]])
            if hit := self._search(targets, Version(self.subject, (((meaning._replace(value=patched),),),)), line):
                case, (row, column) = hit[1].case, divmod(place, value.cols)
                right = tidied(patched.xreplace(case.bindings))
                note = f"It is the Jacobian{_where(case)} but for the entry in row {row + 1}, column {column + 1}."
                finding = Finding(Ruling.WRONG, note, expected=self.subject.study.notation.latex(right))
                return finding, Version(self.subject, (((meaning._replace(value=right),),),))
        return None


def _where(case: Case) -> str:
    words = case.words.replace("for an eigenvalue", "").replace(", ,", ",").strip(", ")
    return f" {words}" if words else ""


def _scaled(ours: Expression, vector: Expression) -> tuple[Expression, Expression]:
    place = next((place for place, entry in enumerate(vector) if entry == 1), None)
    place = next((place for place, entry in enumerate(vector) if entry != 0), None) if place is None else place
    if place is None or len(vector) != len(ours):
        raise InputError("it is no eigenvector.")
    return ours * (vector[place] / ours[place]), vector


def _diagonalised(matrix: Expression, columns: Expression) -> tuple[Expression, Expression]:
    product = multiply(inverse(columns), multiply(matrix, columns))
    return product, sympy.ImmutableMatrix(sympy.diag(*product.diagonal()))
