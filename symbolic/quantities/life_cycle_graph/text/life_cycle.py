"""A life cycle in words: its stages, its matrix or matrices, its graph and its recruitment."""

from __future__ import annotations

import re
from collections.abc import Iterator

import sympy

from symbolic.engine.study import Study
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Arc, Block, Command, Graph, display, equations, paragraph, table
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Reference, Text, counted, introduced, listing, math, say
from symbolic.quantities.shared.phrases import MOST_ROWS, shows, stage_index

LARGEST_PRINTED_MATRIX = 12  # The order of the largest that fits across a page.
LARGEST_DRAWN_GRAPH = 70  # Stages. The labels of a larger one cannot be read.


def prints_seasons(model: Model) -> bool:
    """Whether the opening gives a matrix for each season, in place of one matrix."""
    is_small = isinstance(model, LifeCycle) and len(model.stages) <= LARGEST_PRINTED_MATRIX
    return is_small and bool(model.environments and model.environments.cycle)


def season_order(model: Model) -> Text:
    """The sentence that lists the seasons in their order."""
    assert model.environments
    names = [f"{model.environments.names[place]} ({place + 1})" for place in model.environments.cycle]
    return say("Each step is one season, and the seasons repeat in the order #.", listing(names, ", ", most=60))


def life_cycle_steps(study: Study, with_graph: bool) -> Iterator[Block]:
    """The opening of a life cycle's derivation: its stages, matrix, graph and recruitment."""
    model, size = study.model, len(study.model.stages)
    is_seasonal = bool(model.environments and model.environments.cycle)
    is_small = size <= LARGEST_DRAWN_GRAPH and 0 < len(model.edges) <= max(3 * size, 24)
    is_drawn = with_graph and is_small and not is_seasonal
    if model.has_steps:
        yield from _with_chains(study, is_drawn=is_drawn)
        return
    yield from _stage_steps(study, is_drawn=is_drawn, is_seasonal=is_seasonal)
    yield from _matrix_steps(study, is_seasonal=is_seasonal)
    births = list(dict.fromkeys(edge.rate for edge in model.edges if edge.kind == "reproduction"))
    if births and not is_seasonal:
        yield paragraph(
            "It is the sum $A = U + F$ of survival # and reproduction #, and $F$ holds the # #.",
            introduced("U", "survival matrix"),
            introduced("F", "reproduction matrix"),
            "rates" if len(births) > 1 else "rate",
            listing(births, most=6),
        )
    if is_drawn:
        arcs = drawn_edges(model)
        dashed = "recruitment" if len(arcs) > len(model.edges) else "reproduction" if births else ""
        yield Graph(say("The life cycle.#", f" Dashed arrows are {dashed}." if dashed else ""), model.stages, arcs)
    if model.recruitment:
        yield from _recruitment(model)


def _stage_steps(study: Study, *, is_drawn: bool, is_seasonal: bool) -> Iterator[Block]:
    """The stages, and the law by which their numbers change."""
    model, size = study.model, len(study.model.stages)
    is_named = size <= LARGEST_PRINTED_MATRIX and model.stages != tuple(str(stage + 1) for stage in range(size))
    numbered = [f"{name} ({number})" if size > 1 else name for number, name in enumerate(model.stages, 1)]
    on_subscripts: Text = ()
    if study.notation.has_ages:
        on_subscripts = say("In a subscript, # stands for the stage #.", stage_index(study, size - 1), model.stages[-1])
    yield paragraph(
        "The life cycle has ###. ## The vector # of the numbers in each stage changes from one step # to the next"
        " by ##.",
        counted(size, "stage"),
        say(" (#)", Reference("graph")) if is_drawn else (),
        say(": #", listing(numbered)) if is_named else _ends(model.stages),
        season_order(model) if prints_seasons(model) else (),
        on_subscripts,
        math("#(t)", introduced("n", "population vector")),
        introduced("t", "time"),
        _law(model, is_seasonal),
        Method.MATRIX_MODELS,
    )


def _matrix_steps(study: Study, *, is_seasonal: bool) -> Iterator[Block]:
    """The matrix, or that of each season, or the list of edges if it is too large to print."""
    model = study.model
    is_printed = len(model.stages) <= LARGEST_PRINTED_MATRIX
    yield paragraph(
        "The entry # of the matrix # is the contribution of one member of stage $j$ to stage $i$#",
        introduced("a_{ij}", "matrix entry"),
        math("A_{k}" if is_seasonal else "A"),
        ":" if is_printed else ".",
    )
    if prints_seasons(model):
        seasons = model.environments.members
        for number, season in enumerate(seasons, 1):
            own = model.expand(model.matrix).xreplace(season.values)
            yield display(math("A_{#}", number), own, key=f"season-{number}", end="," if number < len(seasons) else ".")
    elif is_printed:
        yield display(math("A"), model.matrix, key="matrix")
        if not model.is_density_dependent:
            yield shows(study.result("matrix"))
    else:
        yield from _edges_by_rate(study)


def _ends(stages: tuple[str, ...]) -> Text:
    if stages[0] == "1" and stages[-1] == str(len(stages)):
        return ()
    return say(", numbered from # (1) to # (#)", stages[0], stages[-1], len(stages))


def _with_chains(study: Study, *, is_drawn: bool) -> Iterator[Block]:
    """Its matrix has a size that depends on the steps, so the edges stand in its place."""
    model = study.model
    yield paragraph(
        "The life cycle has ##: #. # lists its transitions. One that takes several steps stands for a chain of stages"
        " whose rates multiply to its rate. With every chain written out, one step of the model is multiplication by"
        " a matrix ###.",
        counted(len(model.stages), "named stage"),
        say(" (#)", Reference("graph")) if is_drawn else (),
        listing((f"{name} ({number})" for number, name in enumerate(model.stages, 1)), most=MOST_ROWS),
        Reference("edges"),
        introduced("A", "projection matrix"),
        Method.MATRIX_MODELS,
        say(
            ", the sum of survival # and reproduction #",
            introduced("U", "survival matrix"),
            introduced("F", "reproduction matrix"),
        )
        if model.is_split
        else (),
    )
    rows = [
        (
            f"{model.stages[edge.source]} → {model.stages[edge.target]}",
            edge.kind if model.is_split else "",
            edge.rate,
            model.steps.get(edge, 1),
        )
        for edge in model.edges
    ]
    yield table("The transitions of the life cycle.", ("From → to", "Kind", "Rate", "Steps"), rows, "llll", "edges")
    if is_drawn:
        dashed = " Dashed arrows are reproduction." if any(edge.kind == "reproduction" for edge in model.edges) else ""
        yield Graph(say("The life cycle.#", dashed), model.stages, drawn_edges(model))


def _law(model: LifeCycle, is_seasonal: bool) -> Text:
    matrix = introduced("A_{k}", "matrix of an environment") if is_seasonal else introduced("A", "projection matrix")
    when = say(" in season $k$") if is_seasonal else ()
    if model.recruitment:
        recruits = math("#(t)", introduced("r", "vector of recruits"))
        return say("$n(t+1) = # n(t) + r(t)$#, where # holds the new recruits", matrix, when, recruits)
    if model.is_density_dependent:
        return say("$n(t+1) = #(n(t))\\,n(t)$#, with rates that depend on the numbers", matrix, when)
    if model.has_chance and not is_seasonal:
        when = say(", with rates that change from step to step")
    return say("$n(t+1) = # n(t)$#", matrix, when)


def _share_of_recruits(share: Expression) -> Math:
    return math("R") if share == 1 else math("(#) R" if share.is_Add or "/" in str(share) else "# R", share)


def _recruitment(model: LifeCycle) -> Iterator[Block]:
    law, recruits = model.recruitment, introduced("R", "recruits")
    assert law
    if law.spawning:
        stock = sympy.Add(*(weight * model.variables[stage] for stage, weight in law.spawning.items()))
        yield paragraph("The number of recruits # depends on the spawning stock #:", recruits, law.stock)
        yield equations([(math("R"), law.law), (law.stock, stock)], key="law")
    else:
        yield paragraph("Each step brings a fixed number of recruits,")
        yield display(recruits, law.law, key="law")
    shares = [say("# in #", _share_of_recruits(share), model.stages[stage]) for stage, share in law.into.items()]
    yield paragraph("The vector $r$ has #.", listing(shares))


def drawn_edges(model: LifeCycle) -> tuple[Arc, ...]:
    """The edges, and where they are few, arrows from the spawners to the recruits."""
    chains = {edge: math(r"#\text{ in }#\text{ steps}", edge.rate, steps) for edge, steps in model.steps.items()}
    arcs = tuple(Arc(edge.source, edge.target, chains.get(edge, edge.rate), edge.kind) for edge in model.edges)
    law = model.recruitment
    if law is None or len(law.spawning) * len(law.into) > 8:
        return arcs
    return arcs + tuple(
        Arc(source, target, _share_of_recruits(share), "reproduction")
        for source in law.spawning
        for target, share in law.into.items()
    )


def _edges_by_rate(study: Study) -> Iterator[Block]:
    """A large life cycle's edges, with those that share a rate on one row."""
    names = study.model.stages
    families: dict[str, set[Expression]] = {}
    for edge in study.model.edges:
        families.setdefault(study.model.origin(edge).family, set()).add(edge.rate)
    groups: dict[tuple[Expression, str], dict[str, None]] = {}
    for edge in study.model.edges:
        family = study.model.origin(edge).family
        if family and len(families[family]) == 1:
            text = re.sub(r" in (\S+?)\s*\.\.\s*", r" = \1 to ", family.replace("->", "→"))
        else:
            text = f"{names[edge.source]} → {names[edge.target]}"
        groups.setdefault((edge.rate, edge.kind), {})[text] = None
    rows = [(rate, "" if kind == "transitions" else kind, "; ".join(ends)) for (rate, kind), ends in groups.items()]
    yield paragraph(
        "# lists its #.", Reference("edges"), counted(len(study.model.edges), "non-zero entry", "non-zero entries")
    )
    yield table("The transitions of the life cycle.", ("Rate", "Kind", "From → to"), rows[:MOST_ROWS], "lll", "edges")
    if len(rows) > MOST_ROWS:
        yield Command(say("The table shows # of the # rates.", MOST_ROWS, len(rows)), ("matrix",))
