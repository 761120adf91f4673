"""The derivative of the growth rate, or of any other formula, by one parameter or two."""

from __future__ import annotations

import contextlib

import sympy

from symbolic.algebra.field import Shortened
from symbolic.engine.request import Request
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, growth_slope
from symbolic.quantities.life_history.formulas.generations import growth_root
from symbolic.quantities.sensitivity.facts import Differentiated
from symbolic.quantities.shared.formulas import Short, as_it_is, best_of, shortener, with_divisors

GROWTH = Request("lambda")
_LONGEST_EQUATION = 26  # A longer characteristic equation is not differentiated as it stands.
_SHORT_ENOUGH = 16  # A chain of named intermediates does not come to less.


def _of_growth(study: Study, parameter: sympy.Symbol, scale: Expression) -> Short:
    best = growth_root(study).slope(parameter, scale)
    if best and best.cost <= _SHORT_ENOUGH:
        return best_of(study, best)
    return best_of(study, best, as_it_is(study, scale * growth_slope(study, parameter)))


def _through_growth(study: Study, expression: Expression, parameter: sympy.Symbol) -> Expression | None:
    """The total derivative with ∂λ/∂p from the characteristic equation, if λ is the only unknown."""
    if [implicit.symbols for implicit in study.workspace.implicits(expression)] != [(LAMBDA,)]:
        return None
    if not hasattr(study.model, "stages") or (plain := growth_root(study).plain_slope(parameter)) is None:
        return None
    root = growth_root(study)
    return root.partial(expression, parameter) + root.partial(expression, LAMBDA) * plain


def _of_formula(study: Study, expression: Expression, parameter: sympy.Symbol, scale: Expression) -> Short:
    found: list[Shortened | None] = []
    with contextlib.suppress(TooLarge):
        if (direct := _through_growth(study, expression, parameter)) is not None:
            found.append(shortener(study).shortest(scale * direct))
    if not any(form and form.cost <= _SHORT_ENOUGH for form in found):
        total = scale * study.workspace.derivative(expression, parameter)
        found += [as_it_is(study, total, 0.4), None if found else shortener(study).shortest(total)]
    return best_of(study, *found, *(_with_named_roots(study, form, expression) for form in found if form))


def _with_named_roots(study: Study, form: Shortened, whole: Expression) -> Shortened:
    """A square root that has a name in the quantity itself gets that name back."""
    workspace = study.workspace
    swaps: dict[Expression, Expression] = {}
    for name in workspace.needed(whole):
        if (body := workspace.definitions[name]).is_Pow and body.exp == sympy.S.Half:
            swaps |= {body: name, 1 / body: 1 / name}
    named = form.expression.xreplace(swaps)
    return form._replace(expression=named, cost=form.cost + workspace.length(named) - workspace.length(form.expression))


def _has_short_equation(study: Study) -> bool:
    polynomial = growth_root(study).polynomial
    return polynomial is not None and study.workspace.length(polynomial) <= _LONGEST_EQUATION


@once
def slope(study: Study, of: Request, *parameters: sympy.Symbol) -> Short | None:
    """A first or second derivative. None if the quantity has no formula."""
    *earlier, last = parameters
    if earlier and is_eigenvalue(study, of) and not _has_short_equation(study):
        return Short(study.workspace.derivative(growth_slope(study, *earlier), last))
    if earlier:
        inner = slope(study, of, *earlier)
    elif is_eigenvalue(study, of):
        return _of_growth(study, last, sympy.S.One)
    else:
        inner = None if study.result(of).expression is None else Short(study.result(of).expression)
    if inner is None:
        return None
    apart = {one: sympy.expand_log(one, force=True) for one in inner.expression.atoms(sympy.log) if one.has(LAMBDA)}
    short = _of_formula(study, inner.expression.xreplace(apart if earlier else {}), last, sympy.S.One)
    divisors = set(study.workspace.divisors(short.expression)) if inner.divisors else set()
    kept = [one for one in inner.divisors if one in divisors or -one in divisors or not one.is_Symbol]
    return with_divisors(study, short.expression, [*kept, *short.divisors])


@once
def relative_slope(study: Study, of: Request, parameter: sympy.Symbol) -> Short | None:
    """The elasticity of a number to a parameter. None if the number has no formula."""
    if is_eigenvalue(study, of):
        return _of_growth(study, parameter, parameter / LAMBDA)
    whole = study.result(of).expression
    return None if whole is None else _of_formula(study, whole, parameter, parameter / whole)


def curvature(study: Study, parameter: sympy.Symbol) -> Expression:
    """∂²λ/∂p² as it comes, with no search for a shorter form."""
    dominant_growth(study).define_root()
    root = growth_root(study)
    if (first := root.plain_slope(parameter)) is None:
        return study.workspace.derivative(growth_slope(study, parameter), parameter)
    twice = root.partial(root.partial(root.polynomial, parameter), parameter)
    mixed, bend = (root.partial(root.steepness, variable) for variable in (parameter, LAMBDA))
    return -(twice + 2 * mixed * first + bend * first**2) / root.steepness


@once
def differentiated(study: Study, parameter: sympy.Symbol) -> Differentiated | None:
    """The equation with its negative terms taken to the right. None if it is long, or gives λ outright."""
    root, tools = growth_root(study), shortener(study)
    if not _has_short_equation(study) or not root.steepness.has(LAMBDA):
        return None
    terms = sympy.Add.make_args(root.polynomial)
    right = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
    with contextlib.suppress(TooLarge):
        steepness, push = map(tools.quotient, (root.steepness, -root.partial(root.polynomial, parameter)))
        return Differentiated(root.polynomial + right, right, steepness, push) if right != 0 else None
    return None


def is_eigenvalue(study: Study, of: Request) -> bool:
    """Whether a number is the growth rate of one matrix, whose derivatives come from its eigenvectors."""
    return of == GROWTH and not study.model.depends_on_proportions
