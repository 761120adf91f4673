"""Life table response experiments: why λ differs between sites, years or treatments."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy

from symbolic.algebra.workspace import name_part
from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Place, Request
from symbolic.engine.result import Result
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import InputError
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import growth
from symbolic.numerics.agreement import flat
from symbolic.numerics.environments import environment_site, numeric_shares
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, hypotheses_of
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import dominant_root_of
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.facts import Account, Pair, listed_parameters
from symbolic.quantities.sensitivity.formulas import ltre as formulas
from symbolic.quantities.sensitivity.text import ltre as text
from symbolic.quantities.stochasticity.definitions.roots import (
    environment_hypotheses,
    environment_root,
    mean_hypotheses,
    mean_root,
)

_define = partial(quantity, traits=Trait.FOLLOWS_ENVIRONMENTS)
_TWO = ("environment?", "environment?")
_MOST_PAIRS = 6  # Each comparison in a derivation takes a table.
_LEFT = "The first order leaves unexplained"


def _pair(study: Study, a: Place | None, b: Place | None) -> Pair:
    if a and b:
        return Pair(a - 1, b - 1)
    names = study.model.environments.names
    if a or len(names) > 2:
        example = Request("ltre", (Place(1, names[0]), Place(2, names[1])))
        raise InputError(f"name two environments, the reference first, as in {example}.")
    return Pair(0, 1)


def _tag(study: Study, pair: Pair) -> str:
    return f"_{min(pair) + 1}_{max(pair) + 1}" if len(study.model.environments.members) > 2 else ""


@once
def _midpoint_root(study: Study, pair: Pair) -> DominantRoot:
    tag, entries = f"_mid{_tag(study, pair)}", formulas.entries_at(study, formulas.midpoint(study, pair))
    symbol, size = study.workspace.symbol(f"lambda{tag}"), len(study.model.stages)
    return dominant_root_of(
        study, entries, size, symbol, lambda site: growth.dominant(numeric.midpoint_site(site, pair)), tag
    )


@once
def _middle_root(study: Study, pair: Pair) -> DominantRoot:
    tag, entries = f"_half{_tag(study, pair)}", formulas.middle_entries(study, pair)
    symbol, size = study.workspace.symbol(f"lambda{tag}"), len(study.model.stages)
    return dominant_root_of(study, entries, size, symbol, lambda site: numeric.middle_matrix(site, pair), tag)


def against_first(name: str, most: int = _MOST_PAIRS) -> Callable[[Study], list[str]]:
    """A function that lists the requests which compare each other environment with the first."""

    def requests(study: Study) -> list[str]:
        first, *others = (Place(*numbered) for numbered in enumerate(study.model.environments.names, 1))
        return [str(Request(name, (first, other))) for other in others[:most]]

    return requests


def _is_unordered(study: Study) -> bool:
    """Environments that do not follow one another are there to be compared."""
    return not study.model.environments.has_order


def _account(result: Result, pair: Pair | None) -> Account | None:
    """Of the difference between a pair, or else of the variance over all."""
    study = result.study
    if result.value is None or study.given is None or (rates := study.result("environment_growth_rates").value) is None:
        return None
    with study.given.precision():
        if pair:
            actual = rates[pair.other] - rates[pair.reference]
        else:
            shares = numeric_shares(study.given)
            actual = mp.fdot(shares, [(rate - mp.fdot(shares, rates)) ** 2 for rate in rates])
        return Account(mp.chop(actual, 1e-45), mp.fsum(flat(result.value)))


def _difference_note(pair: Pair, cause: str) -> Callable[[Result], str]:
    return lambda result: text.account_note(_account(result, pair), "difference in λ", cause)


def _parameter_names(study: Study) -> list[str]:
    return [symbol.name for symbol in listed_parameters(study.model)]


@_define("ltre", *_TWO, title="Contributions of the parameters", featured=against_first("ltre"), usual=_is_unordered)
def ltre(study: Study, a: Place | None = None, b: Place | None = None) -> Formula:
    """Each parameter's contribution to λ in b less λ in a: its change, times the sensitivity at the midpoint."""
    pair = _pair(study, a, b)
    root = _midpoint_root(study, Pair(*sorted(pair)))

    def ends(symbol: sympy.Symbol) -> list[Real]:
        return [to_mpf(environment_site(study.given, place).values[symbol]) for place in pair] if study.given else []

    return from_eigenvectors(
        study,
        math("C"),
        formula=partial(formulas.parameter_contributions, study, pair),
        roots=[root],
        by_weights=True,
        numeric=lambda site: numeric.parameter_contributions(site, pair),
        steps=(
            lambda result: text.parameter_steps(
                result, pair, {symbol: ends(symbol) for symbol in formulas.changes(study, pair)}, _account(result, pair)
            )
        ),
        hypotheses=hypotheses_of(root, say("at the midpoint")),
        note=_difference_note(pair, _LEFT),
        index_names=_parameter_names(study),
    )


@_define(
    "ltre_exact", *_TWO, title="Exact effects of the parameters", featured=against_first("ltre_exact", 1), usual=False
)
def ltre_exact(study: Study, a: Place | None = None, b: Place | None = None) -> Formula:
    """The change in λ when one parameter takes its value in b, and the others keep theirs in a."""
    pair, roots = _pair(study, a, b), []
    before, after = (study.model.environments.names[place] for place in pair)
    hypotheses, changed = environment_hypotheses(study, pair.reference), list(formulas.changes(study, pair))
    for symbol in changed:
        tag = f"_{name_part(symbol)}_{pair.reference + 1}_{pair.other + 1}"
        entries = formulas.entries_at(study, formulas.swapped(study, pair, symbol))
        rate = study.workspace.symbol(f"lambda{tag}", rf"\lambda^{{[{study.notation.latex(symbol)}]}}")
        dominant = partial(lambda own, site: numeric.swapped_matrix(site, pair, own), symbol)
        roots.append(dominant_root_of(study, entries, len(study.model.stages), rate, dominant, tag))
        hypotheses += hypotheses_of(roots[-1], say("in # with # from #", before, symbol, after))
    return from_eigenvectors(
        study,
        math("X"),
        formula=partial(formulas.exact_effects, study, pair),
        roots=[environment_root(study, pair.reference), *roots],
        numeric=lambda site: numeric.exact_effects(site, pair),
        steps=lambda result: text.exact_steps(result, pair, changed, _account(result, pair)),
        hypotheses=hypotheses,
        note=_difference_note(pair, "Interactions between the parameters make up"),
        index_names=_parameter_names(study),
    )


def _featured_entries(study: Study) -> list[str]:
    """Where each parameter is an entry, this would repeat the parameters' contributions."""
    entries = list(study.model.entries().values())
    is_plain = all(entry.is_Atom for entry in entries) and len(set(entries)) == len(entries)
    return [] if is_plain else against_first("ltre_matrix", 1)(study)


@_define("ltre_matrix", *_TWO, title="Contributions of the entries", featured=_featured_entries, usual=False)
def ltre_matrix(study: Study, a: Place | None = None, b: Place | None = None) -> Formula:
    """Each entry's contribution to λ in b less λ in a: its change, times the sensitivity in the mean of the two."""
    pair = _pair(study, a, b)
    root = _middle_root(study, Pair(*sorted(pair)))
    return from_eigenvectors(
        study,
        math("C_{ij}"),
        formula=partial(formulas.entry_contributions, study, pair),
        roots=[root],
        by_weights=True,
        numeric=lambda site: numeric.entry_contributions(site, pair),
        steps=lambda result: text.entry_steps(result, pair, _account(result, pair)),
        hypotheses=hypotheses_of(root, say("in the mean of the two matrices")),
        note=_difference_note(pair, _LEFT),
    )


@_define(
    "ltre_variance",
    title="Contributions to the variance",
    usual=lambda study: _is_unordered(study) and len(study.model.environments.members) > 2,
)
def ltre_variance(study: Study) -> Formula:
    """Each entry's contribution to the variance of λ over the environments, with its covariances."""
    return from_eigenvectors(
        study,
        math(r"\chi"),
        formula=partial(formulas.variance_contributions, study),
        roots=[mean_root(study)],
        by_weights=True,
        numeric=numeric.variance_contributions,
        steps=lambda result: text.variance_steps(result, _account(result, None)),
        hypotheses=mean_hypotheses(study),
        note=lambda result: text.account_note(_account(result, None), "variance of λ", _LEFT),
    )
