"""The length of a generation, from the equation of Euler and Lotka where that is short."""

from __future__ import annotations

import contextlib
from collections.abc import Collection

import sympy

from symbolic.algebra.elimination import apply, dot, solve_balance
from symbolic.algebra.implicit import Root
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Singular, TooLarge
from symbolic.models.graph import restricted, targets
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, scalar_product
from symbolic.quantities.life_history.formulas.lifetime import (
    fertile_survival,
    has_rank_one,
    newborn_stages,
    time_spent,
)
from symbolic.quantities.shared.formulas import Short, as_it_is, best_of, shortener, shortest

_MOST_STAGES = 40  # The product for a longer life cycle is slow to factor, and too long to print.
_LONGEST_PRODUCT = 80  # A longer product reads worse than the formula in v and w.
_SHORT_ENOUGH = 30  # The route by stages is not tried for a formula this short.


def _discounted(study: Study, stages: Collection[int]) -> Expression | None:
    """The trace of F (λI − U)⁻¹ among some stages, as one product. None unless F has rank 1 there and it is short."""
    workspace, inside = study.workspace, set(stages)
    if not study.model.is_split or len(inside) > _MOST_STAGES:
        return None
    survival, births = (
        restricted(study.model.entries(kind, growth=LAMBDA), inside) for kind in ("survival", "reproduction")
    )
    if not births or not has_rank_one(births):
        return None
    with contextlib.suppress(TooLarge, Singular):
        total = sympy.S.Zero
        for born in sorted(targets(births)):
            letter, tag = workspace.letter("omega"), f"_{born + 1}_{len(inside)}"
            times = solve_balance(workspace, survival, LAMBDA, {born: sympy.S.One}, letter, tag).values
            total += apply(births, times).get(born, 0)
        product = shortener(study).quotient(total)
        return product if product != 0 and workspace.length(product) <= _LONGEST_PRODUCT else None
    return None


def bases_of(product: Expression) -> list[Expression]:
    """The factors of a product, without their powers."""
    return [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(product)]


def is_regular(study: Study, product: Expression) -> bool:
    """Whether none of its factors is 0 at the model's values."""
    return not any(map(shortener(study).oracle.vanishes, bases_of(product)))


def moving_bases(product: Expression) -> list[Expression]:
    """The factors with λ in a form of the renewal equation. None is 0, since the product is 1."""
    return [base for base in bases_of(product) if base.has(LAMBDA)]


@once
def discounted_offspring(study: Study) -> Expression | None:
    """G, a lifetime's offspring discounted by λ, as one product; None if it is long or has a factor of 0."""
    leading = dominant_growth(study)
    product = _discounted(study, leading.stages) if leading.is_written else None
    return product if product is not None and is_regular(study, product) else None


@once
def growth_root(study: Study) -> Root:
    """λ as the root of its equations, which gives its derivatives."""
    dominant_growth(study).define_root()
    product = discounted_offspring(study)
    return Root(shortener(study), LAMBDA, [] if product is None else [product])


def decay_rate(study: Study, product: Expression) -> Short:
    """−∂ ln G/∂ ln λ in its shortest form, for a form G = 1 of the renewal equation."""
    forms = growth_root(study).decay_rates(product)
    rearranged = shortener(study).shortest(forms[0], nonzero=moving_bases(product))
    return best_of(study, *(as_it_is(study, form) for form in forms), rearranged)


def stable_births(study: Study) -> dict[int, Expression]:
    """F w, the births of the stable population by stage."""
    return apply(study.model.entries("reproduction", growth=LAMBDA), dominant_growth(study).right.values)


def by_eigenvectors(study: Study) -> Expression:
    """λ v·w/(v·Fw)."""
    return LAMBDA * scalar_product(study) / dot(dominant_growth(study).left.values, stable_births(study))


@once
def parents_mean_age(study: Study) -> Short:
    """The generation time, from G if that is short, and otherwise from v and w."""
    if (product := discounted_offspring(study)) is not None:
        with contextlib.suppress(TooLarge):
            return decay_rate(study, product)
    return shortest(study, by_eigenvectors(study))


@once
def generation_name(study: Study) -> str:
    """The name of the generation time: T, unless the model uses that."""
    return "T" if study.notation.is_free("T") else "T_g"


@once
def named_generation_time(study: Study) -> Expression:
    """That name, defined as its formula."""
    return study.workspace.define(generation_name(study), parents_mean_age(study).expression)


def breeds_at_one_age(study: Study) -> bool:
    """Whether all breeding happens at one age, so that the three generation times are equal."""
    product = discounted_offspring(study)
    return product is not None and moving_bases(product) == [LAMBDA]


@once
def cohort_by_stages(study: Study) -> Expression:
    """The cohort generation time, from the time spent in each stage."""
    workspace, survival, newborn = study.workspace, fertile_survival(study), newborn_stages(study)
    if len(newborn) == 1:
        times = time_spent(study, newborn[0])
    else:
        times = solve_balance(workspace, survival, 1, stable_births(study), workspace.letter("tau", "t")).values
    aged = solve_balance(workspace, survival, 1, times, workspace.letter("m", "mu")).values
    above, below = (sympy.Add(*apply(study.model.entries("reproduction"), one).values()) for one in (aged, times))
    return above / below


def cohort_mean_age(study: Study) -> Short | None:
    """The cohort generation time in its shortest form, or None.

    With one stage of newborns it is how fast the discounted offspring fall, at λ = 1.
    """
    found = []
    is_single = len(newborn_stages(study)) == 1 and dominant_growth(study).is_written
    if is_single and (product := _discounted(study, range(len(study.model.stages)))) is not None:
        with contextlib.suppress(TooLarge):
            forms = [form.xreplace({LAMBDA: sympy.S.One}) for form in growth_root(study).decay_rates(product)]
            found = [as_it_is(study, form) for form in forms if not form.has(sympy.zoo, sympy.nan)]
            found += filter(None, [shortener(study).shortest(found[0].expression)] if found else [])
    if found and (study.model.has_steps or min(form.cost for form in found) <= _SHORT_ENOUGH):
        return best_of(study, *found)
    return None if study.model.has_steps else shortest(study, cohort_by_stages(study))
