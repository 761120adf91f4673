"""Where a projection leads, and its expansion in the modes of the matrix."""

from __future__ import annotations

from functools import partial

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.scopes import with_initial
from symbolic.engine.setting import once
from symbolic.engine.study import Study, derived_of
from symbolic.errors import InputError
from symbolic.models.graph import reachable, restricted
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Scalar
from symbolic.numerics.site import Site
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, hypotheses_of
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot, dominant_growth
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import dominant_root_of
from symbolic.quantities.shared.phrases import stage_set
from symbolic.quantities.transient_dynamics import formulas, numeric, text
from symbolic.quantities.transient_dynamics.both_routes import eigenvector_sides


@quantity("limit_population", scope=with_initial, title="Limit of the scaled population")
def limit_population(study: Study) -> Formula:
    """The limit of n(t)/λ^t: the stable distribution, scaled by the reproductive value of the initial population."""
    return from_eigenvectors(
        study,
        math(r"\lim_{t \to \infty} \frac{n(t)}{\lambda^{t}}"),
        formula=partial(formulas.limit, study),
        numeric=numeric.limit,
        steps=text.limit_steps,
        note=text.limit_note,
        needs=("lambda",),
    )


@once
def _reached_root(study: Study) -> tuple[DominantRoot, tuple[Hypothesis, ...]]:
    """A rate that is 0 at the model's values may cut the start off from stages that it would otherwise reach."""
    model, entries = study.model, dominant_growth(study).entries
    present = [stage for stage, number in enumerate(model.initial) if number]
    stages = reachable(present, [link for link, entry in entries.items() if model.value_of(entry) != 0])
    inside = restricted(entries, stages)
    symbol = study.workspace.symbol("lambda_start")
    root = dominant_root_of(study, inside, len(model.stages), symbol, numeric.reached_part, "_start")
    hypotheses = hypotheses_of(root, say("among the stages that the start reaches"))
    if stages != reachable(present, entries):
        words = say("the start reaches only #", stage_set(study, sorted(stages)))
        hypotheses = (Hypothesis(words, lambda site: numeric.reached_stages(site) == stages), *hypotheses)
    return root, hypotheses


@quantity("lambda_from_initial", scope=with_initial, title="Growth rate from the initial numbers", featured=False)
def lambda_from_initial(study: Study) -> Formula:
    """The long-run growth rate of the initial population. It is below λ if that never reaches the fastest stages."""
    root, hypotheses = _reached_root(study)
    return from_eigenvectors(
        study,
        root.symbol,
        formula=lambda system: system.value,
        roots=[root],
        numeric=lambda site: numeric.reached_part(site).value,
        hypotheses=hypotheses,
    )


@quantity(
    "distribution_from_initial",
    scope=with_initial,
    title="Distribution from the initial numbers",
    featured=False,
    traits=Trait.SUMS_TO_ONE,
)
def distribution_from_initial(study: Study) -> Formula:
    """The shares of the stages that the initial population tends to."""
    root, hypotheses = _reached_root(study)
    label = math(r"w_{\mathrm{start}}")
    return from_eigenvectors(
        study,
        label,
        formula=partial(formulas.proportions, study),
        roots=[root],
        numeric=numeric.reached_distribution,
        hypotheses=hypotheses,
        needs=("lambda_from_initial",),
    )


@quantity("constituent_matrix", "count")
def constituent_matrix(study: Study, k: int) -> Formula:
    """Z_k in A^t = Σ λ_k^t Z_k, for the k-th of the different eigenvalues."""
    size, (eigenvalues, kind) = len(study.model.stages), derived_of(study, "eigenvalues")
    if not 1 <= k <= size:
        raise InputError(f"k counts the different eigenvalues, from 1 to at most {size}.")

    def witness(site: Site, part: list[list[Scalar]]) -> Pairs:
        """A Z = λ Z = Z A and Z² = Z, tried on one vector."""
        root, weights = numeric.distinct_eigenvalues(site)[k - 1], range(2, size + 2)
        probe = [mp.fdot(row, weights) for row in part]
        moved = [mp.fdot(row, weights) for row in study.evaluate(study.model.matrix, site)]
        own, expected = eigenvector_sides(study, site, root, probe)
        twice, after = ([1 + mp.fdot(row, vector) for row in part] for vector in (probe, moved))
        return [own, twice, after], [expected, [1 + one for one in probe], [1 + root * one for one in probe]]

    return Formula(
        math("Z_{#}", k),
        formula=lambda: formulas.constituent(study, eigenvalues.expression, k - 1),
        numeric=lambda site: numeric.constituent(site, k - 1),
        hypotheses=kind.hypotheses,
        witness=witness,
    )


def _featured_modes(study: Study) -> list[str]:
    return ["eigenmodes"] if study.given and 1 < len(study.model.stages) <= 30 else []


@quantity("eigenmodes", scope=with_initial, featured=_featured_modes)
def eigenmodes(study: Study) -> Formula:
    """The vectors z_k in n(t) = Σ λ_k^t z_k, one row for each different eigenvalue."""

    def witness(site: Site, modes: list[list[Scalar]]) -> Pairs:
        """Eigenvectors that sum to n(0) are the only such vectors."""
        pairs = zip(numeric.distinct_eigenvalues(site), modes, strict=True)
        own, expected = zip(*(eigenvector_sides(study, site, *pair) for pair in pairs), strict=True)
        start = list(map(to_mpf, study.model.initial))
        sums = [max(start) + mp.fsum(column) for column in zip(*modes, strict=True)]
        return [*own, *sums], [*expected, *(max(start) + number for number in start)]

    return Formula(
        math("z"),
        formula=None,
        numeric=numeric.modes,
        steps=lambda result: text.modes_steps(
            result, numeric.distinct_eigenvalues(study.reference) if result.value else []
        ),
        witness=witness,
        index_names=(),
    )
