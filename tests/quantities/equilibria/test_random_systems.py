"""The equilibria of seeded systems, against scipy's root finder on every subset of the variables.

For a long run: SYSTEM_SEEDS=20 pytest tests/quantities/equilibria/test_random_systems.py
"""

import itertools
import os
import tomllib

import numpy as np
import pytest
import sympy
from helpers import checked
from reading import quietly
from scipy import optimize
from system_generator import KINDS, model_text

import symbolic

SEEDS = int(os.environ.get("SYSTEM_SEEDS", "1"))


def changes_in(text):
    """What is 0 at an equilibrium, and its Jacobian, as functions read from the file by sympy alone."""
    content = tomllib.loads(text)
    names = content.get("stages") or list(content["flow"])
    scope = {name: sympy.Symbol(name) for name in names} | content["parameters"]
    scope |= {name: sympy.sympify(body, scope) for name, body in content.get("definitions", {}).items()}
    rules = {name: sympy.sympify(content["flow"][name], scope) if "flow" in content else -scope[name] for name in names}
    for edge, rate in (*content.get("survival", {}).items(), *content.get("reproduction", {}).items()):
        source, target = edge.split(" -> ")
        rules[target] += sympy.sympify(rate, scope) * scope[source]
    variables, changes = [scope[name] for name in names], sympy.Matrix(list(rules.values()))
    return [sympy.lambdify([variables], one) for one in (list(changes), changes.jacobian(variables))]


def roots_of(changes, size):
    chance = np.random.default_rng(0)
    faces = [np.array(face) for face in itertools.product((False, True), repeat=size)]
    faces = [face for face in faces if not np.any(np.array(changes(face * chance.uniform(1, 2, size)))[~face])]
    for face in filter(np.any, faces):

        def state(logarithms, face=face):
            whole = np.zeros(size)
            whole[face] = np.exp(logarithms)
            return whole

        def per_head(logarithms, face=face):
            return np.array(changes(state(logarithms)))[face] / np.exp(logarithms)

        for level in np.linspace(-3, 7, max(3, 60 // len(faces))):
            found = optimize.root(per_head, level + chance.normal(0, 1, face.sum()), tol=1e-12)
            if found.success and np.abs(found.fun).max() < 1e-10 and np.abs(found.x).max() < 16:
                yield state(found.x)


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("size", range(3, 9))
@pytest.mark.parametrize("kind", KINDS)
def test_every_equilibrium_is_listed_with_its_stability(model_file, kind, size, seed):
    text = model_text(kind, size, seed)
    (changes, jacobian), analysis = changes_in(text), symbolic.analyze(quietly(model_file(text)))
    listed = np.array(checked(analysis["equilibria"]), dtype=float)
    with np.errstate(all="ignore"):
        for root in roots_of(changes, size):
            assert any(np.allclose(root, state, rtol=1e-6, atol=0) for state in listed), root
    assert len(np.unique(listed.round(9), axis=0)) == len(listed) and listed.min() >= 0
    for state in listed:
        assert np.allclose(changes(state), 0, atol=1e-9 * max(1, *state))
    for number in sorted({1, len(listed), (len(listed) + 1) // 2}):
        values = np.linalg.eigvals(jacobian(listed[number - 1]))
        margin = max(abs(values + 1)) - 1 if kind == "life_cycle" else max(values.real)
        assert abs(margin) < 1e-9 or checked(analysis[f"stable(at={number})"]) == (margin < 0)
