"""Which results a derivation takes up, and in which sections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symbolic.derivation.titles import heading_of
from symbolic.engine.register import Quantity, Trait, quantities
from symbolic.engine.request import Request
from symbolic.engine.result import Result
from symbolic.engine.scopes import by_proportions, fixed_matrix, linear, split
from symbolic.engine.study import Study
from symbolic.errors import InputError, quoted, suggestion
from symbolic.quantities import TOPICS


class Section(NamedTuple):
    """`asked` are the results that were asked for by name. `reason` says why a topic that was asked for is empty."""

    title: str
    key: str
    results: list[Result]
    asked: tuple[Result, ...] = ()
    reason: str = ""


def leaves_out_constant_rates(study: Study) -> bool:
    """Whether the usual derivation passes over the theory of one constant matrix, which says nothing of random ones."""
    return study.model.has_chance and fixed_matrix(study.model) is None


def by_topic(study: Study, topics: Sequence[str] | None, *, with_constant_rates: bool = False) -> list[Section]:
    """The results that the definitions feature, in these topics or else in all that the model calls for."""
    for topic in topics or ():
        if topic not in TOPICS:
            raise InputError(f"no topic is called {quoted(topic)}.{suggestion(topic, TOPICS)}")
    study.workspace.is_thrifty = True
    definitions = quantities(None if topics else study.model)
    is_random = not topics and not with_constant_rates and leaves_out_constant_rates(study)
    featured = [
        study.result(request)
        for one in definitions
        if (one.topic in topics if topics else True) and one.scope(study.model) is None
        if topics or _is_usual(one, study)
        if not (is_random and study.holds_rates_constant(Request(one.name)))
        if study.follows_steps(Request(one.name))
        for request in one.featured(study)
    ]
    seen = set(featured)
    found: list[Result] = []
    for result in dict.fromkeys(featured):
        found += [] if topics else [need for need in _needs(study, result, seen) if need.derived and need.derived.steps]
        found.append(result)
    sections = []
    for topic, title in TOPICS.items():
        results = [result for result in found if study.quantity(result.request).topic == topic]
        reasons = (one.scope(study.model) for one in definitions if one.topic == topic and topic in (topics or ()))
        reason = next(filter(None, reasons), "the model lacks the values that it needs")
        sections.append(Section(title, topic, results, reason=reason if topic in (topics or ()) else ""))
    return sorted(sections, key=lambda section: is_random and section.key not in ("model", "environments"))


def by_request(study: Study, requests: Sequence[str]) -> list[Section]:
    """A section for each result, after whatever it rests on that has not come before."""
    wanted = list(dict.fromkeys(study.result(request) for request in requests))
    seen: set[Result] = set()
    sections: list[Section] = []
    for result in wanted:
        steps = [] if result in seen else [*_needs(study, result, seen), result]
        seen.add(result)
        title = heading_of(study, result.request)
        if sections and sections[-1].title == title:
            before = sections.pop()
            sections.append(before._replace(results=before.results + steps, asked=(*before.asked, result)))
        else:
            sections.append(Section(title, result.request.name, steps, (result,)))
    return sections


def _needs(study: Study, result: Result, seen: set[Result]) -> Iterator[Result]:
    """What a result's steps rest on, each after what it rests on in turn."""
    seen.add(result)
    for request in result.derived.needs if result.derived else ():
        if (need := study.result(request)) not in seen:
            yield from _needs(study, need, seen)
            yield need


def _is_usual(definition: Quantity, study: Study) -> bool:
    """Of the linear theory, a life cycle with density dependence or recruits needs only what says whether it can grow.

    A cycle of seasons needs nothing that rests on one constant matrix.
    """
    model = study.model
    if not definition.usual(study):
        return False
    if model.environments and model.environments.cycle:
        return definition.topic == "environments" or Trait.FOLLOWS_CYCLE in definition.traits
    if not by_proportions(model):
        return definition.topic in ("model", "growth")
    if definition.scope not in (linear, split) or model.is_linear:
        return True
    return Trait.DOMINANT_ROOT in definition.traits and (Trait.GROWTH_RATE in definition.traits) != model.is_split
