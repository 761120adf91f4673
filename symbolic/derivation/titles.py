"""What a document calls a result, in words."""

from __future__ import annotations

from collections.abc import Sequence

from symbolic.engine.request import Argument, Combination, Place, Request
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.prose.text import Piece, Text, as_text, listing, say

_PROPER = ("Jacobian", "Lyapunov")


def heading_of(study: Study, request: Request) -> str:
    """The title of a request's quantity."""
    return study.quantity(request).title


def _argument(argument: Argument) -> Piece:
    return argument.name if isinstance(argument, Place) else argument


def title_of(study: Study, results: Sequence[Result], *, with_arguments: bool = True) -> Text:
    """The title of some results that differ at most in their arguments, or in the equilibrium that they are about."""
    request = results[0].request
    if request.arguments and isinstance(request.arguments[0], Combination):
        return as_text(results[0].label)
    title: Text = (heading_of(study, request),)
    for key, option in request.options:
        if isinstance(option, Request):
            label = study.result(option).label
            title = say("# of #", title, heading_of(study, option).lower() if label is None else label)
        elif key == "at" and not results[0].check.holds:
            title = say("# (no. #)", title, option)
        elif isinstance(option, Place):
            title = say("#, from #", title, option.name)
    details = [
        listing([*map(_argument, one.request.arguments), *(name.strip('"') for name in one.request.entry)], ", ")
        for one in results
        if with_arguments and not any(getattr(argument, "is_Matrix", False) for argument in one.request.arguments)
    ]
    details = list(dict.fromkeys(detail for detail in details if detail))
    if len(details) > 4:
        return say("# (# cases)", title, len(results))
    return say("# (#)", title, listing(details, ", ")) if details else title


def name_of(study: Study, result: Result) -> Text:
    """A result's title as it stands within a sentence: "the damping ratio"."""
    title, *rest = title_of(study, [result], with_arguments=False)
    if not isinstance(title, str):
        return (title, *rest)
    title = title.removeprefix("The ")
    if "’s " in title:
        return (title, *rest)
    return (f"the {title if title.startswith(_PROPER) else title[0].lower() + title[1:]}", *rest)
