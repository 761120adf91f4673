"""One individual's life as an absorbing chain: a stay of geometric length in each stage, and then a move or death."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic.algebra.elimination import apply, dot, solve_balance
from symbolic.algebra.tidy import gathered, oriented
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.models.graph import (
    Link,
    leading_to,
    reachable,
    restricted,
    strong_components,
    transposed,
)
from symbolic.notation.length import size
from symbolic.notation.types import Entries, Expression
from symbolic.quantities.life_history.facts import Schedule
from symbolic.quantities.shared.formulas import each_short, plainly_short

Vector = Mapping[int, Expression]
_MOST_TERMS = 2_500  # Ages times transitions.
_MOST_POWERS = 4  # Each stage that can be stayed in adds a term whose weight holds all the others.
_MOST_STAGES = 40  # The weights of a longer life cycle are too long to read.


@once
def fecundities(study: Study) -> dict[int, Expression]:
    """The column sums of F that are not 0."""
    sums: dict[int, Expression] = {}
    for (_, column), entry in study.model.entries("reproduction").items():
        sums[column] = sums.get(column, 0) + entry
    return sums


@once
def _cohorts(study: Study, start: int) -> list[dict[int, Expression]]:
    return [{start: sympy.S.One}]


def cohort(study: Study, start: int, age: int) -> dict[int, Expression]:
    """The chance of being in each stage at an age."""
    workspace, survival, known = study.workspace, study.model.entries("survival"), _cohorts(study, start)
    letter, terms = workspace.letter("c", "z"), 0
    for step in range(1, age + 1):
        if not known[step - 1]:
            return {}
        terms += sum(column in known[step - 1] for _, column in survival)
        if terms > _MOST_TERMS:
            raise TooLarge("it would take a line for each stage and age")
        if step == len(known):
            moved = apply(survival, known[-1]).items()
            known.append({row: workspace.define(f"{letter}_{row + 1}_{step}", one, above=12) for row, one in moved})
    return known[age]


def survivorship(study: Study, start: int, age: int) -> Expression:
    """l_x at one age."""
    return plainly_short(study, sympy.Add(*cohort(study, start, age).values()))


def fecundity(study: Study, start: int, age: int) -> Expression | None:
    """m_x at one age, or None if no one lives to it."""
    if not (chances := cohort(study, start, age)):
        return None
    births = plainly_short(study, dot(fecundities(study), chances))
    return plainly_short(study, births / survivorship(study, start, age))


@once
def age_symbol(study: Study) -> sympy.Symbol:
    """The symbol for the age."""
    return study.workspace.symbol(study.workspace.letter("x", "a", "y"))


def _sum_of_powers(study: Study, weights: Mapping[Expression, Expression], age: sympy.Symbol) -> Expression:
    """With common factors taken out, and the weights tidied if that is shorter."""
    workspace, powers = study.workspace, {stay: sympy.Dummy() for stay in weights}
    gaps = [one - other for one in weights for other in weights if one != other]
    whole, forms = {workspace.tidy(gap): gap for gap in gaps}, []
    for form in (
        (oriented(weight, study.typical_sign) for weight in weights.values()),
        map(workspace.tidy, weights.values()),
    ):
        total = gathered(sympy.Add(*(weight * power for weight, power in zip(form, powers.values(), strict=True))))
        total = total.xreplace(whole).xreplace({power: stay**age for stay, power in powers.items()})
        forms.append(sympy.powsimp(total, combine="exp"))
    return min(forms, key=size)


@once
def schedule(study: Study, start: int) -> Schedule | None:
    """l_x and l_x m_x as formulas in the age, or None if someone can return to a stage or they are long.

    Where no one returns to a stage, U is triangular, and its eigenvalues are the chances of staying.
    """
    survival = study.model.entries("survival")
    survival = restricted(survival, stages := reachable([start], survival))
    order = [members[0] for members in strong_components(stages, survival)]
    stays = {stage: survival[stage, stage] for stage in order if (stage, stage) in survival}
    is_small = 0 < len(stays) <= _MOST_POWERS and len(stages) <= _MOST_STAGES
    if len(order) < len(stages) or not is_small or len(set(stays.values())) < len(stays):
        return None
    moves = {link: entry for link, entry in survival.items() if link[0] != link[1]}

    def eigenvector(own: int, entries: Entries, through: list[int]) -> dict[int, Expression]:
        vector = {own: sympy.S.One}
        for stage in through:
            if stage in (inflow := apply(entries, vector)):
                vector[stage] = inflow[stage] / (stays[own] - stays.get(stage, 0))
        return vector

    age, weights = age_symbol(study), {}
    for stage, stay in stays.items():
        place = order.index(stage)
        right = eigenvector(stage, moves, order[place + 1 :])
        share = eigenvector(stage, transposed(moves), order[:place][::-1])[start]
        weights[stay] = (share * sympy.Add(*right.values()), share * dot(fecundities(study), right))
    sums = [_sum_of_powers(study, {stay: pair[part] for stay, pair in weights.items()}, age) for part in (0, 1)]
    passing: dict[int, int] = {}
    for stage in order:
        before = (passing[source] for target, source in moves if target == stage)
        passing[stage] = max(before, default=0) + (stage not in stays)
    return Schedule(sums[0], sums[1], max(passing.values()), tuple(stays.values()))


def alive_symbol(study: Study, found: Schedule) -> Expression:
    """The name of l_x as a formula in the age."""
    return study.workspace.define(f"{study.workspace.letter('l', 'S')}_{age_symbol(study)}", found.alive)


class Life:
    """Moments of a lifetime, in named intermediates."""

    def __init__(self, study: Study) -> None:
        self.study, self.survival = study, study.model.entries("survival")

    def solved(self, entries: Entries, source: Vector, *letters: str) -> Vector:
        """The x with x = entries x + source, in named intermediates."""
        workspace = self.study.workspace
        return solve_balance(workspace, entries, sympy.S.One, source, workspace.letter(*letters)).values

    def named(self, link: Link, body: Expression) -> Expression:
        """A name for the chance of a move, unless its formula is short."""
        workspace = self.study.workspace
        return workspace.define(f"{workspace.letter('p', 'P', 'k')}_{link[0] + 1}_{link[1] + 1}", body, above=2)

    def _moments(self, survival: Entries, rewards: Vector, letters: tuple[str, str]) -> tuple[Vector, Vector]:
        """The mean and the variance of the sum of a reward for each step, from each stage on.

        The length of a stay is independent of where it leads, so their variances add.
        """
        means = self.solved(transposed(dict(survival)), rewards, letters[0])
        stays = {stage: survival.get((stage, stage), sympy.S.Zero) for stage in means}
        moves: dict[int, dict[int, Expression]] = {stage: {} for stage in means}
        for (target, source), entry in survival.items():
            if target != source and target in means:
                moves[source][target] = self.named((target, source), entry / (1 - stays[source]))
        spreads = {}
        for stage, onward in moves.items():
            if len(onward) == 1:
                ((target, chance),) = onward.items()
                choice = chance * (1 - chance) * means[target] ** 2
            else:
                choice = dot(onward, {target: means[target] ** 2 for target in onward}) - dot(onward, means) ** 2
            spreads[stage] = rewards.get(stage, 0) ** 2 * stays[stage] / (1 - stays[stage]) ** 2 + choice
        entries = {(source, target): chance for source, onward in moves.items() for target, chance in onward.items()}
        return means, self.solved(entries, spreads, letters[1])

    def lifetime_variances(self) -> sympy.Tuple:
        """The variance of the steps that are left to a member of each stage."""
        stages = range(len(self.study.model.stages))
        _, variances = self._moments(self.survival, dict.fromkeys(stages, sympy.S.One), ("eta", "V"))
        return each_short(self.study, [variances.get(stage, sympy.S.Zero) for stage in stages])

    def offspring_variance(self, start: int) -> Expression:
        """The variance of the number of offspring in a lifetime.

        Poisson births add their mean to the variance of the summed fecundities.
        """
        stages = reachable([start], self.survival)
        rewards = {stage: amount for stage, amount in fecundities(self.study).items() if stage in stages}
        means, variances = self._moments(restricted(self.survival, stages), rewards, ("omega", "Omega"))
        return plainly_short(self.study, means.get(start, sympy.S.Zero) + variances.get(start, 0))

    def _to_maturity(self, start: int) -> tuple[Entries, Vector]:
        """The moves that can end in a first breeding stage, and the chance from each stage that they do."""
        breeding = fecundities(self.study).keys()
        moves = {link: entry for link, entry in self.survival.items() if link[1] not in breeding}
        moves = restricted(moves, stages := reachable([start], moves) & leading_to(breeding, moves))
        return moves, self.solved(transposed(moves), dict.fromkeys(stages & breeding, sympy.S.One), "q", "Q")

    def maturity_probability(self, start: int) -> Expression:
        """The chance of reaching a stage that breeds."""
        return plainly_short(self.study, self._to_maturity(start)[1].get(start, sympy.S.Zero))

    def age_at_maturity(self, start: int) -> Expression | None:
        """The mean age at maturity: 1, and the steps that one who matures spends in each stage before."""
        moves, chances = self._to_maturity(start)
        if start not in chances:
            return None
        visits = self.solved(moves, {start: sympy.S.One}, "nu", "t")
        immature = [stage for stage in visits if stage not in fecundities(self.study)]
        stays = each_short(self.study, [visits[stage] * chances[stage] / chances[start] for stage in immature])
        return plainly_short(self.study, 1 + sympy.Add(*stays))


class UnsolvedLife(Life):
    """A life whose matrix is too dense for formulas. Its unknowns are bare symbols, with their `systems`."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.systems: list[tuple[Entries, Vector, Vector]] = []

    def solved(self, entries: Entries, source: Vector, *letters: str) -> Vector:
        """A new symbol for each unknown, whose system is noted."""
        unknowns = {stage: sympy.Dummy() for stage in sorted(reachable(source, entries))}
        self.systems.append((restricted(entries, unknowns), source, unknowns))
        return unknowns

    def named(self, link: Link, body: Expression) -> Expression:
        """The formula itself, since nothing is printed."""
        return body
