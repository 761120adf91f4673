"""The growth rate, its renewal equation and its eigenvectors."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.entries import Vector
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Equation, Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Expression, Value
from symbolic.numerics import growth
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import counted, math
from symbolic.quantities.asymptotic_growth import numeric
from symbolic.quantities.asymptotic_growth.facts import LongRun
from symbolic.quantities.asymptotic_growth.formulas import eigenvectors as formulas
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth
from symbolic.quantities.asymptotic_growth.text import rate as text
from symbolic.quantities.life_cycle_graph.formulas import general_structure, structure_at_values
from symbolic.quantities.shared.formulas import Attempt, shortest


@quantity(
    "renewal_equation",
    featured=lambda study: ["renewal_equation"] if dominant_growth(study).is_written else [],
    traits=Trait.FOLLOWS_STEPS,
)
def renewal_equation(study: Study) -> Equation:
    """The equation 1 = G(λ) that is left when every stage but one is eliminated. Its value is the root λ."""
    leading = dominant_growth(study)

    def witness(site: Site, root: Value) -> Pairs:
        """The steps reach the equation by way of the stages' own lines."""
        if not leading.is_written:
            return numeric.enclosure(site, root)
        return [study.evaluate(leading.right.renewal, site, {LAMBDA: root})], [1 + 0 * root]

    def steps(result: Result) -> Iterator[Block]:
        if result.shown is not None:
            closing = sympy.Add(*(term * LAMBDA for term in sympy.Add.make_args(leading.right.renewal)))
            is_short = len(sympy.Add.make_args(closing)) <= 4
            yield from text.renewal(result, formulas.forward_walk(study), closing if is_short else None)

    return Equation(
        None,
        formula=lambda: leading.equation,
        numeric=numeric.renewing_rate,
        steps=steps,
        hypotheses=leading.hypotheses,
        unknown=LAMBDA,
        witness=witness,
    )


@quantity("lambda", headline="Growth rate", traits=Trait.GROWTH_RATE | Trait.DOMINANT_ROOT | Trait.FOLLOWS_STEPS)
def growth_rate(study: Study) -> Formula:
    """The long-term growth rate: the dominant eigenvalue of A."""
    leading = dominant_growth(study)

    def formula() -> Expression:
        if leading.looped and not leading.is_quick:
            raise TooLarge("too many stages feed one another")
        return leading.formula

    def note(result: Result) -> str:
        if result.value != 0:
            is_seasonal = study.model.environments and study.model.environments.cycle
            own = "cycle_lambda" if is_seasonal else "log_lambda_s" if study.model.has_chance else ""
            return own and f"The growth under the model's changing rates is {own}."
        if study.model.has_steps:
            return "Any population dies out."
        return f"Any population dies out in {counted(growth.dominant(study.reference).lifespan(), 'step')}."

    def steps(result: Result) -> Iterator[Block]:
        if not leading.looped or result.value == 0:
            yield from text.extinction(result, has_loops=bool(leading.looped))
            return
        if result.shown is None:
            yield from text.numerical_root(result)
        else:
            shape = formulas.renewal_shape(study)
            yield from text.root(result, leading.anchor, shape, is_irreducible=leading.graph.is_irreducible)
        if result.value is not None and study.given:
            graph, stages = structure_at_values(study), growth.dominant(study.given).basic[0]
            period = graph.period if graph.is_irreducible and not study.model.has_steps else None
            settles = len(graph.cyclic_classes(stages)) == 1 and numeric.settles(study.given)
            yield from text.long_run(result, LongRun(numeric.trend(study.given), period, stages, settles))

    return Formula(
        LAMBDA,
        formula=formula,
        numeric=growth.growth_rate,
        steps=steps,
        hypotheses=leading.hypotheses,
        note=note,
        needs=("renewal_equation",) if leading.is_quick else (),
        witness=None if leading.is_quick else numeric.enclosure,
        smooth=lambda site: growth.dominant(site).require_simple(),
    )


def each_alone(
    study: Study, vector: Callable[[Study], sympy.Tuple], hypotheses: tuple[Hypothesis, ...]
) -> Callable[[int], tuple[Expression, tuple[Hypothesis, ...]]]:
    """A function that gives one entry of a vector in its own shortest form, with its hypotheses."""

    def alone(stage: int) -> tuple[Expression, tuple[Hypothesis, ...]]:
        short = shortest(study, vector(study)[stage])
        return short.expression, (*hypotheses, *short.hypotheses)

    return alone


@quantity("stable_distribution", traits=Trait.UP_TO_SCALE | Trait.SUMS_TO_ONE)
def stable_distribution(study: Study) -> Formula:
    """The proportions that the stages approach: the right eigenvector of λ, with sum 1."""
    leading = dominant_growth(study)
    attempt = Attempt(
        study,
        lambda: shortest(study, formulas.stable_shares(study)),
        numeric.stable_distribution_identities,
        lambda: formulas.stable_shares(study),
    )
    is_approached = general_structure(study).is_primitive and structure_at_values(study).is_primitive
    return Vector(
        math("w"),
        formula=attempt.formula,
        numeric=growth.stable_distribution,
        steps=lambda result: text.stable_distribution(result, leading.letter, is_approached=is_approached),
        hypotheses=(*leading.hypotheses, *attempt.hypotheses),
        needs=("renewal_equation", "lambda") if attempt.short else ("lambda",),
        witness=attempt.witness,
        alone=each_alone(study, formulas.stable_shares, leading.hypotheses),
    )


@quantity("reproductive_value", traits=Trait.UP_TO_SCALE | Trait.FOLLOWS_STEPS)
def reproductive_value(study: Study) -> Formula:
    """The worth of each stage to future growth: the left eigenvector of λ, whose first entry that is not 0 is 1."""
    leading = dominant_growth(study)
    attempt = Attempt(
        study,
        lambda: shortest(study, formulas.relative_worth(study)),
        numeric.reproductive_value_identities,
        lambda: formulas.relative_worth(study),
    )

    def note(result: Result) -> str:
        if not result.value or result.value[0]:
            return ""
        first = next(name for name, value in zip(study.model.stages, result.value, strict=True) if value)
        return f'The first stage does not lead to the fastest-growing stages, so it is stage "{first}" that has 1.'

    def steps(result: Result) -> Iterator[Block]:
        walk = formulas.backward_walk(study) if attempt.short else None
        return text.reproductive_value(result, study.workspace.letter("v", "V"), walk)

    return Vector(
        math("v"),
        formula=attempt.formula,
        numeric=growth.reproductive_value,
        steps=steps,
        hypotheses=(*leading.left_hypotheses, *attempt.hypotheses),
        note=note,
        needs=("lambda",),
        witness=attempt.witness,
        alone=each_alone(study, formulas.relative_worth, leading.left_hypotheses),
    )
