"""Why the growth rate differs between environments."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.notation.printing import number_text
from symbolic.notation.types import Expression, Real
from symbolic.prose.blocks import Block, Command, Heading, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Number, Reference, Text, introduced, listing, math, say
from symbolic.quantities.sensitivity.facts import Account, Pair, listed_parameters
from symbolic.quantities.shared.phrases import cut, fits, path, shows, undefined

_RATE = introduced(r"\lambda", "growth rate")
_PARAMETER = introduced(r"\theta", "any parameter")


def _names(result: Result, pair: Pair) -> tuple[str, str]:
    names = result.study.model.environments.names
    return names[pair.reference], names[pair.other]


def _key(kind: str, pair: Pair) -> str:
    return f"{kind}-{pair.reference + 1}-{pair.other + 1}"


def _rest(account: Account) -> str:
    share = f" ({number_text(abs(100 * account.rest / account.actual), 2)}%)" if account.rest and account.actual else ""
    return f"{number_text(account.rest, 3)}{share}"


def account_note(account: Account | None, whole: str, cause: str) -> str:
    """The note that compares the sum of the contributions with what they are to explain."""
    if account is None:
        return ""
    actual, explained = number_text(account.actual), number_text(account.explained)
    return f"The {whole} is {actual}, and these sum to {explained}. {cause} {_rest(account)}."


def _accounted(account: Account, rest: str) -> Text:
    """`rest` says what the remainder is."""
    if not account.rest:
        return say("Together they come to #, which leaves nothing unexplained.", Number(account.explained))
    share = say(", or #% of the whole,", Number(abs(100 * account.rest / account.actual), 2)) if account.actual else ()
    return say(
        "Together they come to #. The remaining ## #.", Number(account.explained), Number(account.rest, 3), share, rest
    )


def _difference(result: Result, pair: Pair, account: Account) -> Iterator[Block]:
    rates, (before, after) = result.study.result("environment_growth_rates"), _names(result, pair)
    yield shows(rates)
    yield paragraph(
        "The growth rate # is # in # and # in #, a difference of #.",
        _RATE,
        Number(rates.value[pair.reference]),
        before,
        Number(rates.value[pair.other]),
        after,
        Number(account.actual),
    )


def _largest(values: Mapping[Expression | str, Real]) -> Text:
    top = max(map(abs, values.values()), default=0)
    leaders = [name for name, value in values.items() if abs(value) > top * (1 - 1e-12)]
    return say(" The largest in size comes from #.", listing(leaders)) if top and len(leaders) < len(values) else ()


def _changed(result: Result, entries: Sequence[Real], changed: Sequence[sympy.Symbol]) -> dict[sympy.Symbol, Real]:
    pairs = zip(listed_parameters(result.study.model), entries, strict=True)
    return {symbol: entry for symbol, entry in pairs if symbol in changed}


def _formulas(result: Result, changed: Sequence[sympy.Symbol], letter: str) -> Iterator[Block]:
    """For a model with no values, whose formulas are all that there is to show."""
    if fits(result, 60 * len(changed)) and len(changed) <= 12 and len(result.definitions) <= 24:
        entries = _changed(result, result.shown, changed).items()
        yield paragraph("For the parameters that differ, that is")
        yield equations([(math(letter + "_{#}", symbol), entry) for symbol, entry in entries], key=result.name)
        if result.equations:
            yield paragraph("Each growth rate here is the largest root of its equation:")
            yield equations([(equation,) for equation in result.equations])
    elif result.shown is not None:
        yield Command(say("Their formulas are left out."), (result.name,))


def _sensitivity_formulas(result: Result, changed: Sequence[sympy.Symbol]) -> Iterator[Block]:
    """Those of the model's own matrix, if they hold for all values and so at the midpoint too."""
    if len(changed) > 8 or len(result.study.model.stages) > 4 or result.study.result("lambda").provisos:
        return
    slopes = [result.study.result(f"sensitivity({symbol})") for symbol in changed]
    if all(fits(one, 40) and len(one.definitions) <= 2 for one in slopes):
        yield paragraph("The sensitivities are")
        yield shows(*slopes)
        yield equations([(one.label, one.shown) for one in slopes], key="ltre-sensitivities")


def parameter_steps(
    result: Result, pair: Pair, ends: Mapping[sympy.Symbol, Sequence[Real]], account: Account | None
) -> Iterator[Block]:
    """The section on the parameters' contributions to a difference in λ.

    `ends` gives the two values of each parameter that differs, where there are values.
    """
    (before, after), changed, key = _names(result, pair), list(ends), _key("ltre", pair)
    yield Heading(f"From {before} to {after}", key)
    if not changed:
        yield paragraph("No parameter differs between # and #.", before, after)
        return
    if account:
        yield from _difference(result, pair, account)
    if result.shown is None and result.value is None:
        yield from undefined(result, "The contribution of a parameter")
        return
    yield shows(result)
    contribution = introduced(r"C_{\theta}", "contribution of a parameter")
    if pair.reference == 0 and pair.other > 1:
        yield paragraph(
            "The contribution # of a parameter # is its change times the sensitivity halfway.", contribution, _PARAMETER
        )
    else:
        yield paragraph(
            "A life table response experiment shares out the difference in # among the parameters#. The"
            " contribution # of a parameter # is its change # times the sensitivity, taken with every parameter"
            " halfway between its two values:",
            math(r"\lambda") if account else say("the growth rate #", _RATE),
            Method.LTRE,
            contribution,
            _PARAMETER,
            introduced(r"\Delta \theta", "change of a parameter"),
        )
        yield display(
            math(r"C_{\theta}"), math(r"\Delta \theta\,\frac{\partial \lambda}{\partial \theta}"), key=f"{key}-rule"
        )
        yield from _sensitivity_formulas(result, changed) if account else ()
    if account is None:
        yield from _formulas(result, changed, "C")
        yield from undefined(result, "The contribution of a parameter")
        return
    parts = _changed(result, result.value, changed)
    rows = [(one, low, high, parts[one] / (high - low), parts[one]) for one, (low, high) in ends.items() if high != low]
    kept, rest = cut(sorted(rows, key=lambda row: -abs(row[-1])), "parameters", result.name)
    remainder = _accounted(account, "is what the first order leaves unexplained")
    yield paragraph("# gives the contributions.# #", Reference(key), _largest(parts), remainder)
    header = ("Parameter", (before,), (after,), "Sensitivity", "Contribution")
    yield table(say("Contributions to the difference from # to #.", before, after), header, kept, "lrrrr", key)
    yield from rest


def exact_steps(
    result: Result, pair: Pair, changed: Sequence[sympy.Symbol], account: Account | None
) -> Iterator[Block]:
    """The section on the exact effect of each parameter."""
    (before, after), key = _names(result, pair), _key("ltre-exact", pair)
    yield Heading(f"Exact effects from {before} to {after}", key)
    if not changed:
        yield paragraph("With no parameter changed, every effect is 0.")
    elif result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "Give one parameter # its value in #, and keep all the others as in #. The change in the growth rate is"
            " that parameter's exact effect# #.",
            _PARAMETER,
            after,
            before,
            Method.EXACT_LTRE,
            introduced(r"X_{\theta}", "exact effect of a parameter"),
        )
        if account is None:
            yield from _formulas(result, changed, "X")
        else:
            parts = _changed(result, result.value, changed)
            rows, rest = cut(sorted(parts.items(), key=lambda row: -abs(row[1])), "parameters", result.name)
            remainder = _accounted(account, "is due to interactions between the parameters")
            yield from _difference(result, pair, account)
            yield paragraph("# gives the effects.# #", Reference(key), _largest(parts), remainder)
            yield table(say("Exact effects from # to #.", before, after), ("Parameter", "Effect"), rows, "lr", key)
            yield from rest
    yield from undefined(result, "The exact effect of a parameter")


def _by_entry(result: Result, account: Account | None, caption: Text, key: str) -> Iterator[Block]:
    if account is None:
        if fits(result, 200) and not result.equations:
            yield paragraph("Here the contributions are")
            yield display(result.shown, key=key)
        elif result.shown is not None:
            yield Command(say("Their formulas are left out."), (result.name,))
        return
    parts = {
        path(result.study, (column, row)): value
        for row, values in enumerate(result.value)
        for column, value in enumerate(values)
        if value
    }
    if not parts:
        yield paragraph("Every contribution is 0.")
        return
    rows, rest = cut(sorted(parts.items(), key=lambda row: -abs(row[1])), "entries", result.name)
    remainder = _accounted(account, "is what the first order leaves unexplained")
    yield paragraph("# gives the contributions.# #", Reference(key), _largest(parts), remainder)
    yield table(caption, ("Transition", "Contribution"), rows, "lr", key)
    yield from rest


def entry_steps(result: Result, pair: Pair, account: Account | None) -> Iterator[Block]:
    """The section on the entries' contributions to a difference in λ."""
    (before, after), key = _names(result, pair), _key("ltre-matrix", pair)
    yield Heading(f"Entries from {before} to {after}", key)
    if account:
        yield from _difference(result, pair, account)
    if result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "An entry of the matrix contributes its change from # to #, times the sensitivity of the growth rate to it"
            " in the mean of the two matrices#.",
            before,
            after,
            Method.LTRE,
        )
        yield from _by_entry(result, account, say("The entries' contributions from # to #.", before, after), key)
    yield from undefined(result, "The contribution of an entry")


def variance_steps(result: Result, account: Account | None) -> Iterator[Block]:
    """The section on the contributions to the variance of λ."""
    environments = result.study.model.environments
    yield Heading("Variance over the environments", "ltre-variance")
    if result.shown is not None or result.value is not None:
        yield shows(result)
        yield paragraph(
            "Give each environment #, and let # be the sensitivity of the growth rate to entry $(i, j)$ of the mean"
            " matrix. To first order an environment's growth rate is then $# = \\sum_{i,j} \\bar{s}_{ij} a_{ij}$."
            " So its variance is a sum of contributions # from the entries#, each with its covariances:",
            "its long-run share as its weight" if environments.has_order else "the same weight",
            introduced(r"\bar{s}_{ij}", "sensitivity in the mean matrix"),
            introduced(r"\tilde{\lambda}", "growth rate to first order"),
            introduced(r"\chi_{ij}", "contribution to the variance"),
            Method.RANDOM_LTRE,
        )
        general = math(r"\bar{s}_{ij} \operatorname{Cov}(a_{ij}, \tilde{\lambda})")
        yield display(math(r"\chi_{ij}"), general, key="ltre-variance-rule")
        if account:
            rates = result.study.result("environment_growth_rates")
            yield shows(rates)
            yield paragraph(
                "The environments' own growth rates run from # to #, and have the variance #.",
                *map(Number, (min(rates.value), max(rates.value), account.actual)),
            )
        yield from _by_entry(result, account, say("Contributions to the variance of the growth rate."), "ltre-variance")
    yield from undefined(result, "The contribution to the variance")
