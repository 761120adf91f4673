"""A model's equilibria as branches: formulas in the parameters, each with the condition under which it exists."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy

from symbolic.algebra.inequalities import all_positive, margin_of, needs_for_real, weakened
from symbolic.algebra.reduction import Reduced
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.workspace import name_part
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.models.systems import timed_latex
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Entries, Expression
from symbolic.quantities.equilibria.facts import Chain, Coverage, Working


@dataclass(eq=False)
class Branch:
    """One equilibrium as formulas, a value for each variable. Some may rest on `unknowns`, which solve `equations`.

    conditions  when it exists; None where that has no formula
    readings    the unknowns as formulas in the variables, so that a numerical equilibrium gives a start for them
    rules       of a map or flow, on the piece that it lies in; `guards` are not negative there
    divisors    parts of the rules that are 0 here only at the end of a range, where the rules are then 0/0
    stars       the symbols, such as x*, that stand for its values
    driver      the recruitment or the total that a life cycle's stages follow from
    feedback    where the Jacobian is non-negative, margins that are all positive exactly when it is stable
    restoring   has the sign of det(I − J), in a simpler form
    names       the symbols that were brought in to shorten its Jacobian and conditions, and what they stand for
    later       shorter formulas for some variables, in those before them
    chain       where `values` are only symbols, how they follow from one another
    reduced     its equations as polynomials, if they are that
    sums        symbols such as N* for the model's own totals, by their formulas in `stars`
    polynomial  the coefficients of its equation from the constant up, in the parameters alone, if it has one
    any_root    when its equation has a positive root, where several may be
    """

    values: tuple[Expression, ...]
    simplify: Simplifier
    jacobian: Callable[[], Entries]
    conditions: list[Condition] | None = field(default_factory=list)
    unknowns: tuple[sympy.Symbol, ...] = ()
    equations: Callable[[], tuple[Condition, ...]] = tuple
    readings: tuple[Expression, ...] = ()
    rules: tuple[Expression, ...] = ()
    guards: tuple[Expression, ...] = ()
    divisors: tuple[Expression, ...] = ()
    stars: dict[int, sympy.Symbol] = field(default_factory=dict)
    driver: Expression | None = None
    feedback: Callable[[], list[Expression]] | None = None
    restoring: Expression | None = None
    names: dict[sympy.Symbol, Expression] = field(default_factory=dict)
    later: dict[sympy.Symbol, Expression] = field(default_factory=dict)
    chain: Chain | None = None
    reduced: Reduced | None = None
    sums: dict[Expression, sympy.Symbol] = field(default_factory=dict)
    polynomial: tuple[Expression, ...] = ()
    any_root: Condition | None = None

    @cached_property
    def assuming_it_exists(self) -> Simplifier:
        """A simplifier that takes its conditions to hold, and its variables to be positive."""
        present = [value for value in self.values if value != 0 and size(value) < 40]
        present = present[:6] if self.conditions is None or self.driver is not None else []
        margins = map(margin_of, self.conditions or ())
        return self.simplify.assuming([*margins, *self.unknowns, *self.stars.values(), *present])

    def named(self, symbol: Expression, body: Expression) -> Expression:
        """The symbol that Workspace.define gave for a body, after taking note of it."""
        if symbol != body:
            self.names[symbol] = self.unnamed(body)
        return symbol

    def unnamed(self, expression: Expression) -> Expression:
        """An expression with this branch's names written out."""
        return expression.xreplace(self.names)


@dataclass
class Search:
    """`members` have closed forms, and each of `makers` gives a new branch for one more root of an equation.

    Where one of `special` is 0 there may be further equilibria.
    """

    working: Working
    members: list[Branch] = field(default_factory=list)
    makers: list[Callable[[], Branch]] = field(default_factory=list)
    special: list[Expression] = field(default_factory=list)
    coverage: Coverage = Coverage.ALL

    def limit_to(self, coverage: Coverage) -> None:
        """Take note that the list is no more surely whole than this."""
        self.coverage = min(self.coverage, coverage)

    def add(self, branch: Branch | None) -> None:
        """Add a branch, unless the same one has come from another piece under the same conditions."""
        if branch and not any(
            one.values == branch.values and one.conditions in ([], branch.conditions) for one in self.members
        ):
            self.members.append(branch)


def starred(study: Study, symbol: sympy.Symbol, number: int = 0) -> sympy.Symbol:
    """The symbol for a variable's value at an equilibrium: x*, or x** for a second."""
    name, form = f"{name_part(symbol)}_star{number + 1 if number else ''}", study.notation.latex(symbol)
    if (
        sympy.Symbol(name) in study.notation.forms
        and sympy.Symbol(name) not in study.model.vocabulary().meanings.values()
    ):
        return sympy.Symbol(name)
    form = f"{{{form}}}" if "'" in form or "^" in form else form
    star = study.workspace.symbol(name, f"{form}^{{{'*' * (number + 1)}}}")
    _unstarred(study)[star] = symbol
    return star


@once
def _unstarred(study: Study) -> dict[sympy.Symbol, sympy.Symbol]:
    return {}


def number_stars(study: Study, branches: Sequence[Branch]) -> None:
    """Give each starred symbol the number of its equilibrium, as in x₂*, if several have symbols."""
    plain, used = _unstarred(study), {}
    for number, branch in enumerate(branches, 1):
        own = (*branch.stars.values(), *branch.unknowns, *branch.sums.values())
        symbols = (*own, *study.workspace.needed(sympy.Tuple(*branch.values)))
        used.update({symbol: number for symbol in symbols if symbol in plain})
    for star, number in used.items():
        form = study.notation.latex(plain[star])
        if len(set(used.values())) > 1:
            form = timed_latex(form, str(number))
        study.notation.forms[star] = f"{{{form}}}^{{*}}" if "'" in form or "^" in form else f"{form}^{{*}}"


@once
def star_numbers(study: Study) -> Iterator[int]:
    """The numbers that equilibria take in turn for their symbols, so that no symbol stands for two."""
    return itertools.count()


def existence(
    values: Sequence[Expression], simplify: Simplifier, guards: Sequence[Expression] = ()
) -> list[Condition] | None:
    """When the non-zero values are real and positive and no guard is negative; None if that is never so."""
    present = [value for value in values if value != 0]
    guards = [guard for guard in guards if guard != 0]
    conditions = all_positive([*needs_for_real(sympy.Tuple(*present)), *present, *guards], simplify)
    # Two roots meet where a discriminant is 0, and still exist there.
    in_sums = (term for total in sympy.Tuple(*present).atoms(sympy.Add) for term in total.args)
    radicands = {power.base for term in in_sums for power in term.atoms(sympy.Pow) if power.exp == sympy.S.Half}
    return conditions and weakened(conditions, [*radicands, *guards], simplify)


def strictly(conditions: Sequence[Condition] | None) -> list[Condition]:
    """The conditions with > for ≥. Where two equilibria meet they exist, but an eigenvalue is on the boundary."""
    kinds = {">=": sympy.Gt, "<=": sympy.Lt}
    return [kinds[one.rel_op](*one.args, evaluate=False) if one.rel_op in kinds else one for one in conditions or ()]


def fullest(branches: Sequence[Branch]) -> list[Branch]:
    """The branches at which the most variables are present."""
    most = max((sum(map(bool, branch.values)) for branch in branches), default=0)
    return [branch for branch in branches if sum(map(bool, branch.values)) == most]
