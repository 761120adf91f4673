"""The matrices of the environments, their means, and their product over a cycle of seasons."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy

from symbolic.algebra.elimination import apply, eigenvector
from symbolic.algebra.ring import is_identically_zero
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.models.graph import Link, transposed
from symbolic.notation.types import Entries, Expression, Matrix
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem

_LONGEST_ENTRY = 14  # Names and numbers in an entry of the product that is still written out.


@once
def environment_entries(study: Study) -> list[dict[Link, Expression]]:
    """The entries of each environment's matrix that are not 0."""
    model, found = study.model, []
    for member in model.environments.members:
        entries = {link: model.expand(entry).xreplace(member.values) for link, entry in model.entries().items()}
        found.append({link: entry for link, entry in entries.items() if entry != 0})
    return found


def chain_entries(study: Study) -> dict[Link, Expression]:
    """The chances that are not 0, by (present, next)."""
    rows = enumerate(study.model.environments.chain)
    return {(now, then): chance for now, row in rows for then, chance in enumerate(row) if chance != 0}


@once
def share_formulas(study: Study) -> list[Expression]:
    """The long-run share of each environment."""
    environments, workspace = study.model.environments, study.workspace
    if not environments.chain:
        return environments.fixed_shares
    if environments.independent:
        return list(environments.chain[0])
    entries = {(then, now): chance for (now, then), chance in chain_entries(study).items()}
    values = eigenvector(workspace, entries, sympy.S.One, 0, workspace.letter("xi", "zeta")).values
    shares = [values[place] / sympy.Add(*values.values()) for place in range(len(values))]
    return [share if (closed := workspace.closed(share, 150)) is None else workspace.tidy(closed) for share in shares]


@once
def share_symbols(study: Study) -> list[Expression]:
    """The same, by name where they are long."""
    letter = study.workspace.letter("pi", "Pi")
    return [
        study.workspace.define(f"{letter}_{place}", share, above=3)
        for place, share in enumerate(share_formulas(study), 1)
    ]


def expectation(study: Study, values: Sequence[Expression]) -> Expression:
    """The long-run mean of something that has one value in each environment."""
    return sympy.Add(*(share * value for share, value in zip(share_symbols(study), values, strict=True)))


@once
def mean_entries(study: Study) -> Entries:
    """The entries of the mean matrix, by name where they are long."""
    matrices, workspace = environment_entries(study), study.workspace
    named: dict[tuple[Expression, ...], Expression] = {}
    entries = {}
    for link in sorted(set().union(*matrices)):
        parts = tuple(matrix.get(link, sympy.S.Zero) for matrix in matrices)
        if parts not in named:
            mean = parts[0] if len(set(parts)) == 1 else workspace.tidy(expectation(study, parts))
            name = f"{workspace.letter('abar', 'bbar')}_{link[0] + 1}_{link[1] + 1}"
            named[parts] = workspace.define(name, mean, above=3)
        entries[link] = named[parts]
    return entries


def joint_entries(study: Study) -> Entries:
    """The matrix that moves the mean numbers by stage and environment."""
    size = len(study.model.stages)
    return {
        (then * size + target, now * size + source): chance * entry
        for (now, then), chance in chain_entries(study).items()
        for (target, source), entry in environment_entries(study)[now].items()
    }


@once
def are_multiples(study: Study) -> bool:
    """Whether every environment's matrix is a multiple of one matrix, as it always is with one stage."""
    first, *others = environment_entries(study)
    pivot = next(iter(first), None)
    return pivot is not None and all(
        entries.keys() == first.keys()
        and all(is_identically_zero(entries[link] * first[pivot] - entries[pivot] * first[link]) for link in first)
        for entries in others
    )


def column_sums(study: Study, entries: Entries) -> list[Expression]:
    """The sum of each column of a matrix."""
    terms: list[list[Expression]] = [[] for _ in study.model.stages]
    for (_, column), entry in entries.items():
        terms[column].append(entry)
    return [sympy.Add(*own) for own in terms]


def season_entries(study: Study) -> list[dict[Link, Expression]]:
    """The entries of the matrix at each turn of the cycle."""
    return [environment_entries(study)[place] for place in study.model.environments.cycle]


@once
def cycle_entries(study: Study) -> Entries:
    """The matrix of all the seasons in turn, the first acting first."""
    workspace, (whole, *later) = study.workspace, season_entries(study)
    letter = workspace.letter("B", "M")
    for step, matrix in enumerate(later, 2):
        tag = f"_{step}" if step <= len(later) else ""
        columns: dict[int, dict[int, Expression]] = {}
        for (row, column), entry in whole.items():
            columns.setdefault(column, {})[row] = entry
        product = {(row, column): entry for column in columns for row, entry in apply(matrix, columns[column]).items()}
        whole = {
            (row, column): workspace.define(f"{letter}_{row + 1}_{column + 1}{tag}", entry, above=_LONGEST_ENTRY)
            for (row, column), entry in sorted(product.items())
        }
    return whole


def growth_per_cycle(study: Study, cycle: Eigensystem) -> Expression:
    """The dominant eigenvalue of a whole cycle.

    The root of a full block of two stages keeps the entries whole, and its square root gets a name.
    """
    if cycle.value.is_rational_function() or len(cycle.root.stages) != 2:
        return cycle.value
    stages, workspace = cycle.root.stages, study.workspace
    (first, forth), (back, second) = ([cycle.entries.get((row, column), 0) for column in stages] for row in stages)
    if first == second == 0:
        return cycle.value
    root = workspace.define(workspace.letter("Q", "Z"), sympy.sqrt((first - second) ** 2 + 4 * forth * back), above=6)
    return sympy.Mul(sympy.S.Half, first + second + root, evaluate=False)


def season_sensitivities(study: Study, turns: Sequence[int], cycle: Eigensystem) -> Matrix:
    """The sensitivity of the growth per cycle to each entry of the matrix that acts at some turns.

    w is carried forward to the start of each of these turns, and v backward to its end.
    """
    workspace, matrices, size = study.workspace, season_entries(study), len(study.model.stages)

    def carried(vector: Mapping[int, Expression], through: list[dict[Link, Expression]], letter: str) -> Matrix:
        for step, matrix in enumerate(through, 1):
            moved = apply(matrix, vector).items()
            vector = {stage: workspace.define(f"{letter}_{stage + 1}_{step}", entry, above=3) for stage, entry in moved}
        return sympy.Matrix([vector.get(stage, 0) for stage in range(size)])

    total = sympy.zeros(size)
    for turn in turns:
        before = carried(cycle.right, matrices[:turn], workspace.letter("x", "X"))
        after = carried(cycle.left, [transposed(matrix) for matrix in matrices[:turn:-1]], workspace.letter("y", "Y"))
        total += after * before.T / cycle.product
    return sympy.ImmutableMatrix(total)
