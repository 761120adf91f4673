"""The graph of a life cycle, and the powers and rank of its matrix."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import sympy

from symbolic.algebra.polynomial import generic_rank, power_column
from symbolic.algebra.structure import Structure
from symbolic.algebra.tidy import gathered
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.types import Entries, Expression
from symbolic.quantities.life_cycle_graph.facts import Connected, Divided, Mixing, Periodic, Primitive, Reach

LARGEST_PRINTED_POWER = 12  # The order of the largest matrix that fits across a page.
_PRINTED_TERMS = 60  # About half a page.


@once
def general_structure(study: Study) -> Structure:
    """The graph for parameters strictly inside their ranges."""
    links = [link for link, entry in study.model.entries().items() if entry.is_Atom or study.signs.of(entry) != 0]
    return Structure(len(study.model.stages), links)


def entries_with(study: Study, known: Collection[sympy.Symbol]) -> Entries:
    """The entries with the model's values put in for some parameters, without those that vanish."""
    model = study.model
    values = {symbol: sympy.Rational(model.values[symbol]) for symbol in known}
    entries = ((link, model.expand(entry).xreplace(values)) for link, entry in model.entries().items())
    return {link: entry for link, entry in entries if entry != 0}


@once
def _structure_with(study: Study, known: frozenset[sympy.Symbol]) -> Structure:
    general, model = general_structure(study), study.model
    entries = model.entries()

    def vanishes(entry: Expression) -> bool:
        if entry in model.values:
            return entry in known and not model.values[entry]
        symbols = model.expand(entry).free_symbols
        if symbols <= known:
            return model.value_of(entry) == 0
        return model.expand(entry).xreplace({one: sympy.Rational(model.values[one]) for one in symbols & known}) == 0

    links = [link for link in general.links if not vanishes(entries[link])] if known else general.links
    return general if len(links) == len(general.links) else Structure(general.size, links)


def structure_at_values(study: Study) -> Structure:
    """The graph at the model's values, without the rates that are 0 there."""
    return _structure_with(study, frozenset(study.model.values))


def sampled_structure(study: Study) -> Structure:
    """The general graph, unless a parameter is pinned at a value that makes a rate 0."""
    return _structure_with(study, frozenset(study.pinned))


def undecided_rates(study: Study) -> list[Expression]:
    """The rates whose sign the ranges do not settle."""
    return [rate for rate in dict.fromkeys(study.model.entries().values()) if study.signs.of(rate) is None]


@once
def reach(study: Study, graph: Structure) -> Reach:
    """Whether every stage leads to every other, and how soon; or else the classes."""
    if graph.is_irreducible:
        return Connected(graph.first_full(with_identity=True))
    looped = [stages for stages in graph.classes if graph.has_loop(stages)]
    return Divided(graph.classes[-1][0], graph.classes[0][0], graph.classes, looped)


@once
def mixing(study: Study, graph: Structure) -> Mixing:
    """Whether a graph is reducible, periodic or primitive, with what a derivation shows as the evidence."""
    if isinstance(parts := reach(study, graph), Divided):
        return parts
    if not graph.is_primitive:
        return Periodic(graph.cyclic_classes(graph.classes[0]))
    entries, last = study.model.entries(), graph.size - 1
    corners = [] if graph.index == 1 or printed_power(study) else [(0, 0), (last, 0), (0, last)]
    walks = {link: sympy.Mul(*map(entries.get, graph.walk(*link[::-1], graph.index))) for link in corners}
    return Primitive(graph.index, graph.zeros(graph.pattern(graph.index - 1)) if graph.index > 1 else [], walks)


@once
def printed_power(study: Study) -> list[tuple[int, int]]:
    """The entries of the first positive power that are short enough to print: all, the first column or none."""
    graph, names = general_structure(study), study.model.stages
    is_misnumbered = any(name.isdigit() and name != str(place) for place, name in enumerate(names, 1))
    if not graph.is_primitive or graph.index == 1 or graph.size > LARGEST_PRINTED_POWER or is_misnumbered:
        return []
    try:
        terms = [
            sum(map(len, power_column(study.model.entries(), graph.index, column, _PRINTED_TERMS)[1].values()))
            for column in range(graph.size if graph.size <= 4 else 1)
        ]
    except TooLarge:
        return []
    columns = len(terms) if sum(terms) <= _PRINTED_TERMS else 1
    return [(row + 1, column + 1) for row in range(graph.size) for column in range(columns)]


def power_entries(study: Study, exponent: int, column: int, rows: Iterable[int], most: int) -> list[Expression]:
    """Some entries of a column of A^k. A difference such as 1 − g stays whole, so that each term is positive."""
    entries = study.model.entries()
    factors = (factor.as_base_exp()[0] for entry in entries.values() for factor in sympy.Mul.make_args(entry))
    whole = {
        factor: sympy.Dummy()
        for factor in factors
        if factor.is_Add and any(term.as_coeff_Mul()[0] < 0 for term in factor.args)
    }
    back = {stand_in: factor for factor, stand_in in whole.items()}
    ring, vector = power_column(
        {link: entry.xreplace(whole) for link, entry in entries.items()}, exponent, column, most
    )
    written = [ring.expression(vector[row]) if row in vector else sympy.S.Zero for row in rows]
    numbers = (number for entry in written for number in entry.atoms(sympy.Rational))
    if any(max(abs(number.p), number.q).bit_length() > 3_000 for number in numbers):
        raise TooLarge("its exact entries have more than 900 digits")
    return [(gathered(entry) if len(entry.args) < 20 else entry).xreplace(back) for entry in written]


def rank_with(study: Study, known: Collection[sympy.Symbol]) -> int:
    """The rank with the model's values for some parameters, and for all but special values of the others."""
    entries = entries_with(study, known)
    if all(entry.is_Symbol for entry in entries.values()) and len(set(entries.values())) == len(entries):
        return Structure(len(study.model.stages), entries).matching_size()
    return generic_rank(entries)
