"""The value of a formula in a root and its eigenvectors, also where the matrix is too dense for it to be written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property

import flint
import sympy

from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.models.graph import Link
from symbolic.notation.length import is_nearly_as_short
from symbolic.notation.precision import mp
from symbolic.notation.types import Entries, Expression, Point, Real, Value
from symbolic.numerics.linear import flint_precision
from symbolic.numerics.site import Site
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Cofactors, Eigensystem

_MOST_SQUARINGS = 80  # That is 2^80 steps, enough for any damping ratio that 50 digits can tell from 1.
_MOST_COFACTORS = 3  # The order up to which people expand cofactors by hand.


def ball_matrix(study: Study, entries: Entries, size: int, site: Site) -> flint.arb_mat:
    """The value of a matrix of formulas, at FLINT's present precision."""
    matrix = flint.arb_mat(size, size)
    for link, entry in entries.items():
        matrix[link] = flint.arb(study.evaluate(entry, site))
    return matrix


class _Placeholders(Eigensystem):
    """Bare symbols for λ, v and w. Their values come from squaring, which the numerical route does not use."""

    def __init__(self, root: DominantRoot) -> None:
        super().__init__(root)
        self.rate = self.value = sympy.Dummy()
        self.left, self.right = ({stage: sympy.Dummy() for stage in range(root.graph.size)} for _ in range(2))
        self.product = sympy.Dummy()

    def named(self, letter: str, body: Expression) -> Expression:
        return body

    def values(self, site: Site) -> Point:
        size, key = self.root.graph.size, (_Placeholders, self.root)
        if key not in site.memory:
            numbers = self.root.study.evaluate(sympy.Tuple(*self.entries.values()), site)
            site.memory[key] = _by_squaring(dict(zip(self.entries, numbers, strict=True)), size)
        symbols = (self.rate, self.product, *self.left.values(), *self.right.values())
        return dict(zip(symbols, site.memory[key], strict=True))


def _by_squaring(entries: Mapping[Link, Real], size: int) -> list[Real]:
    """λ, v·w, v and w. High powers of A + cI are multiples of w vᵀ, even if A is periodic."""
    shift, negligible = mp.fsum(entries.values()) / size, mp.eps**4
    with flint_precision(mp.prec + 40):
        power, ones = flint.arb_mat(size, size), flint.arb_mat([[1]] * size)
        for link, entry in entries.items():
            power[link] = flint.arb(entry)
        power += flint.arb(shift)
        earlier = [mp.mpf(0)] * (2 * size)
        for _ in range(_MOST_SQUARINGS):
            power = (power * power).mid()
            power = (power / (ones.transpose() * power * ones)[0, 0]).mid()
            sums = [mp.mpf(one.mid()) for side in (power.transpose(), power) for one in (side * ones).entries()]
            sums = [mp.chop(one, negligible) for one in sums]
            if all(mp.almosteq(new, old, 1000 * mp.eps, 0) for new, old in zip(sums, earlier, strict=True)):
                break
            earlier = sums
    left, right = sums[:size], sums[size:]
    rate = mp.fsum(entry * right[column] for (_, column), entry in entries.items()) / mp.fsum(right)
    return [rate, mp.fdot(left, right), *sums]


class EigenFormula:
    """What `build` makes of the eigensystems of some roots: a kind's `formula` and its `solve`.

    One that is `by_weights` reads v and w only through their weights. For a small matrix cofactors are then tried too.
    """

    def __init__(
        self, study: Study, build: Callable[..., Expression], *roots: DominantRoot, by_weights: bool = False
    ) -> None:
        self.study, self.build, self.roots = study, build, roots
        is_small = all(root.graph.size <= _MOST_COFACTORS and root.graph.is_irreducible for root in roots)
        self._forms = (Cofactors, Eigensystem) if by_weights and is_small else (Eigensystem,)

    @cached_property
    def _written(self) -> Expression | TooLarge:
        try:
            forms = [self.build(*map(form, self.roots)) for form in self._forms]
        except TooLarge as reason:
            return reason
        if len(forms) <= 1:
            return forms[0]
        cofactors, plain = self._without_single_names(forms[0]), forms[1]
        return cofactors if is_nearly_as_short(*map(self._length, (cofactors, plain))) else plain

    def _length(self, expression: Expression) -> float:
        return self.study.workspace.length(sympy.Tuple(*expression) if expression.is_Matrix else expression)

    def _without_single_names(self, expression: Expression) -> Expression:
        """An intermediate that is used once is written in its place."""
        workspace = self.study.workspace
        names = [name for name in workspace.needed(expression) if name not in workspace.own]
        uses = Counter(sympy.preorder_traversal(sympy.Tuple(*map(workspace.definitions.get, names), expression)))
        return expression.xreplace({name: workspace.definitions[name] for name in names if uses[name] == 1})

    @cached_property
    def _unwritten(self) -> tuple[Expression, list[_Placeholders]]:
        systems = [_Placeholders(root) for root in self.roots]
        return self.build(*systems), systems

    @property
    def is_written(self) -> bool:
        """Whether there is a formula, which there is not if too many stages feed one another."""
        return not isinstance(self._written, TooLarge)

    def formula(self) -> Expression:
        """The formula. Raises TooLarge if there is none."""
        if isinstance(self._written, TooLarge):
            raise self._written
        return self._written

    def solve(self, site: Site) -> Value:
        """The value at a site, of the formula or else of the same expression in eigenvectors found by squaring."""
        if not isinstance(self._written, TooLarge):
            return self.study.evaluate(self._written, site)
        expression, systems = self._unwritten
        fixed = {symbol: value for system in systems for symbol, value in system.values(site).items()}
        return self.study.evaluate(expression, site, fixed)
