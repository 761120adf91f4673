"""Words for a fit, and for the standard error of λ."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy

from symbolic.engine.result import Result
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.types import Real
from symbolic.prose.blocks import Block, Heading, paragraph, table
from symbolic.prose.text import Number, Reference, Text, counted, introduced, listing, math, say
from symbolic.quantities.estimation.facts import Fit, Flaw, Identifiability
from symbolic.quantities.shared.phrases import cut, general_and_own, largest_of, shows, undefined

FLAWS = {
    Flaw.OTHER_SHARES: "the numerical stable distribution at the estimates does not give the fitted shares",
    Flaw.NOT_LEAST: "the search stopped short, and values close to the estimates fit better",
}


def identifiability(found: Identifiability, asked: int, groups: int) -> list[Text]:
    """Sentences on which parameters the shares can tell apart."""
    shares = counted(groups, "share")
    if len(found.free) == asked:
        return [say("The # can tell # apart.", shares, "the parameters" if asked > 1 else "values of the parameter")]
    sentences = [say("The shares do not depend on #.", listing(found.unseen, " or "))] if found.unseen else []
    for symbols, product in found.together:
        form = () if product is None else say(", as #", product)
        sentences.append(say("# enter only together#, and cannot be told apart.", listing(symbols), form))
    if found.tangled:
        sentences.append(say("Changes in # can make up for one another.", listing(found.tangled)))
    combinations, parameters = counted(len(found.free), "combination"), counted(asked, "parameter")
    return [*sentences, say("In all, the # determine # of the #.", shares, combinations, parameters)]


def report(fit: Fit, sentences: Sequence[Text], flaw: Flaw | None, *, is_weighted: bool) -> Iterator[Block]:
    """The account of a fit, with its tables of estimates and of shares."""
    opening = [say("The stable distribution is compared with the observed shares."), *sentences]
    if fit.held:
        kept = "are kept at the model's values" if len(fit.held) > 1 else "is kept at the model's value"
        opening.append(say("So # #.", listing(map(sympy.Symbol, fit.held)), kept))
    yield paragraph("#", tuple(part for sentence in opening for part in (*sentence, " "))[:-1])
    yield paragraph(
        "# least squares within the parameters' ranges gives the estimates in #, and the shares in #. The sum of"
        " squares is #, and # of # starts reached it.",
        "Weighted" if is_weighted else "Ordinary",
        Reference("estimates"),
        Reference("shares"),
        Number(fit.residual, 3),
        *fit.starts,
    )
    if flaw:
        yield paragraph("Do not rely on this fit: #.", FLAWS[flaw])
    errors = [None if error is None else Number(error, 2) for error in fit.standard_errors.values()]
    rows = zip(map(sympy.Symbol, fit.values), fit.values.values(), errors, strict=True)
    yield table("Estimates.", ("Parameter", "Estimate", "Standard error"), rows, "lrr", "estimates")
    shares = [(label, Number(share, 4), Number(fit.fitted[label], 4)) for label, share in fit.observed.items()]
    kept_rows, rest = cut(shares, "groups")
    caption = f"The first {len(kept_rows)} observed and fitted shares." if rest else "Observed and fitted shares."
    yield table(caption, ("Group", "Observed", "Fitted"), kept_rows, "lrr", "shares")


def error_steps(
    result: Result, errors: Mapping[sympy.Symbol, sympy.Rational], slopes: Sequence[Real]
) -> Iterator[Block]:
    """The steps to the standard error of λ, with each parameter's share of the variance."""
    study = result.study
    yield Heading("The standard error of the growth rate", "standard-error")
    if result.shown is not None or result.value is not None:
        exact = (
            " Parameters with no standard error are taken as exact."
            if len(errors) < len(study.model.parameters)
            else ""
        )
        yield paragraph(
            "Let the estimates of the parameters # have independent errors.# To first order, their standard errors"
            " carry over to the growth rate # as",
            introduced(r"\theta", "any parameter"),
            exact,
            introduced(r"\lambda", "growth rate"),
        )
        term = r"\operatorname{SE}(\theta)\,\frac{\partial \lambda}{\partial \theta}"
        general = rf"\sqrt{{\sum_{{\theta}} \left({term}\right)^{{2}}}}"
        yield from general_and_own(result, math(general))
    if result.value:
        pairs = zip(errors.values(), slopes, strict=True)
        shares = [(to_mpf(error) * slope / result.value) ** 2 for error, slope in pairs]
        columns = (errors, map(Number, errors.values()), slopes, (Number(one, 3) for one in shares))
        rows, rest = cut(list(zip(*columns, strict=True)), "parameters", "sensitivities")
        rate = study.result("lambda")
        yield shows(rate)
        largest = say(" #", largest_of(shares, [math("#", one) for one in errors])) if len(shares) > 1 else ()
        yield paragraph(
            "The estimate itself is $\\lambda = #$. # gives each parameter's share of the variance.#",
            rate.value,
            Reference("errors"),
            largest,
        )
        header = ("Parameter", "Standard error", "Sensitivity", "Share of the variance")
        yield table("The sources of the error in the growth rate.", header, rows, "lrrr", "errors")
        yield from rest
    yield from undefined(result, "The standard error")
