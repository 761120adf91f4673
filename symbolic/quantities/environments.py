"""Environments that follow one another at random: their shares, and the growth rates that have formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import mpmath
import sympy

from symbolic.algebra.elimination import eigenvector
from symbolic.algebra.structure import Structure
from symbolic.errors import TooLarge, Undefined
from symbolic.models.graph import Link
from symbolic.models.model import Model
from symbolic.notation.evaluation import exact, to_fraction
from symbolic.numerics import growth
from symbolic.numerics.growth import Dominant
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.definition import Derived, fixed_matrix, quantity
from symbolic.quantities.leading import Leading
from symbolic.quantities.phrases import fits, stated, undefined
from symbolic.quantities.result import Result
from symbolic.quantities.steps import Heading, Number, Reference, counted, display, math, paragraph, say, table
from symbolic.quantities.study import Study, once

LARGEST_SYMBOLIC = 40  # Stages times environments.


def chained(model: Model) -> str | None:
    if model.environments is None:
        return "the model has no [environments]"
    return "the environments follow a fixed cycle; see cycle_lambda" if model.environments.cycle else None


def varying(model: Model) -> str | None:
    return fixed_matrix(model) or (None if model.environments else "the model has no [environments]")


def random_matrices(model: Model) -> str | None:
    if any(parameter.distribution for parameter in model.parameters):
        return "parameters are drawn from distributions, so there is no finite set of matrices; log_lambda_s simulates it"
    return fixed_matrix(model) or chained(model)


@once
def environment_entries(study: Study) -> list[dict[Link, Any]]:
    model, found = study.model, []
    for member in model.environments.members:
        entries = {link: model.expand(entry).xreplace(member.values) for link, entry in model.entries().items()}
        found.append({link: entry for link, entry in entries.items() if entry != 0})
    return found


@at_site
def environment_site(site: Site, place: int) -> Site:
    values = {}
    for symbol, formula in site.model.environments.members[place].values.items():
        rational = exact(site.model.expand(formula), site.values)
        values[symbol] = to_fraction(site.value(formula)) if rational is None else rational
    return site.with_values(values, is_near=False)


def environment_sites(site: Site) -> list[Site]:
    return [environment_site(site, place) for place in range(len(site.model.environments.members))]


@at_site
def numeric_chain(site: Site) -> list[list[Any]]:
    return [[site.value(chance) for chance in row] for row in site.model.environments.chain]


@at_site
def numeric_shares(site: Site) -> list[Any]:
    entries = {(then, now): chance for now, row in enumerate(numeric_chain(site)) for then, chance in enumerate(row) if chance}
    vector = Dominant(entries, site.model.environments.names).right
    return [entry / mpmath.fsum(vector) for entry in vector]


@once
def share_formulas(study: Study) -> list[Any]:
    environments, workspace = study.model.environments, study.workspace
    if environments.independent:
        return list(environments.chain[0])
    entries = {(then, now): chance for now, row in enumerate(environments.chain) for then, chance in enumerate(row) if chance != 0}
    values = eigenvector(workspace, entries, sympy.S.One, 0, workspace.letter("xi", "zeta")).values
    shares = [values[place] / sympy.Add(*values.values()) for place in range(len(values))]
    return [share if (closed := workspace.closed(share, 150)) is None else workspace.tidy(closed) for share in shares]


@once
def share_symbols(study: Study) -> list[Any]:
    letter = study.workspace.letter("pi", "Pi")
    return [study.workspace.define(f"{letter}_{place}", share) for place, share in enumerate(share_formulas(study), 1)]


def leading_of(study: Study, entries: Mapping[Link, Any], size: int, name: str, latex: str | None, dominant: Callable[[Site], Dominant], tag: str) -> Leading:
    """The dominant root of a matrix made from the model's own."""
    workspace = study.workspace
    newborn = {row for row, _ in study.model.entries("reproduction")}
    letter = workspace.letter("u", "z")
    return Leading(study, entries, Structure(size, entries), workspace.symbol(name, latex), dominant, newborn, letter, tag)


@once
def environment_roots(study: Study) -> list[Leading]:
    def root(place: int, entries: dict[Link, Any]) -> Leading:
        name = f"lambda_E{place + 1}"
        return leading_of(study, entries, len(study.model.stages), name, rf"\lambda^{{({place + 1})}}", lambda site: growth.dominant(environment_site(site, place)), f"_E{place + 1}")

    return [root(place, entries) for place, entries in enumerate(environment_entries(study))]


def _all_hold(study: Study) -> Callable[[Site], bool]:
    return lambda site: all(root.holds(site) for root in environment_roots(study))


@quantity("environment_distribution", "environments", chained)
def environment_distribution(study: Study) -> Derived:
    """The long-run share of each environment: the stationary distribution of their chain."""
    environments = study.model.environments

    def steps(result: Result) -> Iterator[Any]:
        yield Heading("The environments", "environments-list")
        count = counted(len(environments.members), "environment")
        if environments.independent:
            yield paragraph("Each step falls in one of #, drawn independently with probabilities $\\pi$ (#).", count, Reference("environments"))
        else:
            source = f" It is estimated from {len(environments.years)} years, by the share of each environment's years that each one follows." * bool(environments.years)
            yield paragraph("The # follow a Markov chain.# With a row for the present environment and a column for the next, its matrix is", count, source)
            yield display(math("P"), sympy.ImmutableMatrix(environments.chain), key="chain")
            yield paragraph("The chain is irreducible, so $\\pi P = \\pi$ has one solution with sum 1, the long-run shares in #.", Reference("environments"))
        rates = study.result("environment_growth_rates").value or [None] * len(environments.members)
        rows = [
            (number, member.name, _changes(member.values), share if share.free_symbols and fits(result, 90) else "", value, rate)
            for number, (member, share, value, rate) in enumerate(zip(environments.members, result.shown, result.value or [None] * len(rates), rates), 1)
        ]
        header = (say("$e$"), "Environment", "Values", say("$\\pi_{e}$"), "Share", say("$\\lambda^{(e)}$"))
        yield table("The environments.", header, rows, "rlllrr", "environments")

    return Derived(math(r"\pi"), lambda: sympy.Tuple(*share_formulas(study)), numeric_shares, steps, index_names=environments.names)


def _changes(values: Mapping[Any, Any]) -> Any:
    if len(values) > 6:
        return counted(len(values), "rate")
    parts = [(math("# = #", symbol, Number(value) if value.is_Rational else value), ", ") for symbol, value in values.items()]
    return tuple(part for pair in parts for part in pair)[:-1] or ""


@quantity("environment_growth_rates", "environments", varying)
def environment_growth_rates(study: Study) -> Derived:
    """λ of each environment's matrix on its own."""
    return Derived(
        math(r"\lambda^{(e)}"),
        lambda: sympy.Tuple(*(root.formula for root in environment_roots(study))),
        lambda site: [growth.growth_rate(one) for one in environment_sites(site)],
        holds=_all_hold(study),
        index_names=study.model.environments.names,
    )


def mean_logarithm(site: Site, values: Sequence[Any]) -> Any:
    if not all(values):
        raise Undefined("in one environment it takes the logarithm of 0, so it is −∞")
    return mpmath.fdot(numeric_shares(site), map(mpmath.log, values))


def growth_steps(lead: Any, subject: Any, *middle: Any, heading: Heading | None = None) -> Any:
    """A general formula and its value; the model's own formula too if it needs no intermediates."""

    def steps(result: Result) -> Iterator[Any]:
        yield from [heading] if heading else []
        is_plain = fits(result, 40) and not result.definitions and not result.equations and result.shown.free_symbols
        if result.value is not None or result.shown is not None:
            yield paragraph("#", lead)
            yield stated(result, *middle) if is_plain else display(result.label, *middle, result.value, key=result.name)
        yield from undefined(result, subject)

    return steps


@quantity("log_lambda_G", "environments", random_matrices)
def log_lambda_G(study: Study) -> Derived:
    """The mean of ln λ over the environments. It ignores that the stage distribution never settles."""
    lead = say("If the population took on each environment's stable distribution at once, its logarithm would grow at the mean rate")
    return Derived(
        math(r"\ln \lambda_{G}"),
        lambda: sympy.Add(*(share * sympy.log(root.formula) for share, root in zip(share_symbols(study), environment_roots(study)))),
        lambda site: mean_logarithm(site, [growth.growth_rate(one) for one in environment_sites(site)]),
        growth_steps(lead, say("$\\ln \\lambda_{G}$"), math(r"\sum_{e} \pi_{e} \ln \lambda^{(e)}"), heading=Heading("Growth rates with a formula", "mean-rates")),
        holds=_all_hold(study),
    )


@at_site
def numeric_mean(site: Site) -> Dominant:
    entries: dict[Link, Any] = {}
    for share, one in zip(numeric_shares(site), environment_sites(site)):
        for link, entry in matrix_entries(one).items():
            entries[link] = entries.get(link, 0) + share * entry
    return Dominant({link: entry for link, entry in entries.items() if entry}, site.model.stages)


@once
def mean_root(study: Study) -> Leading:
    matrices, workspace, named = environment_entries(study), study.workspace, {}
    entries = {}
    for link in sorted(set().union(*matrices)):
        parts = tuple(matrix.get(link, sympy.S.Zero) for matrix in matrices)
        if parts not in named:
            mean = parts[0] if len(set(parts)) == 1 else workspace.tidy(sympy.Add(*(share * part for share, part in zip(share_symbols(study), parts))))
            named[parts] = workspace.define(f"{workspace.letter('abar', 'bbar')}_{link[0] + 1}_{link[1] + 1}", mean, above=3)
        entries[link] = named[parts]
    return leading_of(study, entries, len(study.model.stages), "lambdabar", None, numeric_mean, "_mean")


@quantity("lambda_of_mean", "environments", random_matrices)
def lambda_of_mean(study: Study) -> Derived:
    """The dominant eigenvalue of the mean matrix."""
    lead = say("The mean matrix $\\bar{A} = \\sum_{e} \\pi_{e} A_{e}$ has the dominant eigenvalue")
    root = mean_root(study)
    return Derived(math(r"\bar{\lambda}"), lambda: root.formula, lambda site: numeric_mean(site).value, growth_steps(lead, "It"), holds=root.holds)


@at_site
def _numeric_joint(site: Site) -> Dominant:
    size, entries = len(site.model.stages), {}
    for now, row in enumerate(numeric_chain(site)):
        for then, chance in enumerate(row):
            for (target, source), entry in matrix_entries(environment_site(site, now)).items() if chance else ():
                entries[then * size + target, now * size + source] = chance * entry
    return Dominant(entries, [f"{stage} in {name}" for name in site.model.environments.names for stage in site.model.stages])


@quantity("mean_growth_rate", "environments", random_matrices)
def mean_growth_rate(study: Study) -> Derived:
    """The growth rate of the mean population: the dominant eigenvalue for stages and environments together."""
    environments, size = study.model.environments, len(study.model.stages)

    @once
    def root(_: Study) -> Leading:
        if environments.independent:
            return mean_root(study)
        if size * len(environments.members) > LARGEST_SYMBOLIC:
            raise TooLarge("the matrix for stages and environments together is large")
        entries = {
            (then * size + target, now * size + source): chance * entry
            for now, row in enumerate(environments.chain)
            for then, chance in enumerate(row)
            for (target, source), entry in environment_entries(study)[now].items()
            if chance != 0
        }
        return leading_of(study, entries, size * len(environments.members), study.workspace.letter("mu", "nu"), None, _numeric_joint, "_joint")

    reason = "With independent environments that is also" if environments.independent else "The dominant eigenvalue of the matrix with blocks $P_{ef} A_{e}$ is"
    lead = say(f"{reason} the growth rate of the mean population, which a few lucky runs dominate:")
    return Derived(math(r"\mu"), lambda: root(study).formula, lambda site: _numeric_joint(site).value, growth_steps(lead, "It"), holds=lambda site: root(study).holds(site))


def _column_bound(study: Study, name: str, symbolic: Any, numeric: Any) -> Derived:
    size = len(study.model.stages)

    def sums(entries: Mapping[Link, Any]) -> list[Any]:
        totals: list[Any] = [0] * size
        for (_, column), entry in entries.items():
            totals[column] += entry
        return totals

    def formula() -> Any:
        columns = [list(dict.fromkeys(map(sympy.sympify, sums(entries)))) for entries in environment_entries(study)]
        extremes = [symbolic(*own, evaluate=all(one.is_Rational for one in own)) for own in columns]
        return sympy.Add(*(share * sympy.log(extreme) for share, extreme in zip(share_symbols(study), extremes)))

    lead = say("In one step the total grows by a factor between the least and the greatest column sum $c_{e,j}$ of the matrix. So $\\ln \\lambda_{s}$ is at least" if name == "min" else "It is at most")
    return Derived(
        math(r"b_{\mathrm{#}}".replace("#", name)),
        formula,
        lambda site: mean_logarithm(site, [numeric(sums(matrix_entries(one))) for one in environment_sites(site)]),
        growth_steps(lead, f"The {'lower' if name == 'min' else 'upper'} bound from the column sums", math(rf"\sum_{{e}} \pi_{{e}} \ln \{name}_{{j}} c_{{e,j}}")),
    )


@quantity("log_lambda_s_lower", "environments", random_matrices)
def log_lambda_s_lower(study: Study) -> Derived:
    """A lower bound on log λ_s: the mean logarithm of the least column sum."""
    return _column_bound(study, "min", sympy.Min, min)


@quantity("log_lambda_s_upper", "environments", random_matrices)
def log_lambda_s_upper(study: Study) -> Derived:
    """An upper bound on log λ_s: the mean logarithm of the greatest column sum."""
    return _column_bound(study, "max", sympy.Max, max)
