"""Past a limit the answer is a refusal or a compact form, never a hang."""

import itertools
import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import checked, is_exactly

import symbolic
from symbolic import LifeCycle, limits


def lefkovitch(size):
    stages = range(1, size + 1)
    survival = {(f"n{i}", f"n{i}"): f"P_{i}" for i in stages} | {(f"n{i}", f"n{i + 1}"): f"G_{i}" for i in stages[:-1]}
    values = {f"P_{i}": 0.3 for i in stages} | {f"G_{i}": 0.6 for i in stages[:-1]} | {f"f_{i}": 2 for i in stages[1:]}
    return LifeCycle(survival=survival, reproduction={(f"n{i}", "n1"): f"f_{i}" for i in stages[1:]}, parameters=values)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("9^9^9^9", "power is too large"),
        ("a^1000000000", "power is too large"),
        ("((a^9999)^9999)^9999", "power is too large"),
        ("exp(exp(exp(exp(9))))", "power is too large"),
        ("1e999999999", "too long or too large"),
        ("(" * 10_000 + "a" + ")" * 10_000, "nested more than"),
        ("a^" * 10_000 + "a", "nested more than"),
        (r"\sum_{k=1}^{1000000000} a", "terms in all"),
        ("a+" * 200_000 + "a", "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_formulas_past_a_limit_are_refused(rate, message):
    with pytest.raises(symbolic.InputError, match=message):
        LifeCycle(transitions=[[rate]])


def test_a_tower_of_parameters_is_refused_at_its_values():
    with pytest.raises(symbolic.InputError, match="too large"):
        LifeCycle(transitions=[["a^a^a^a"]], parameters={"a": 9})


def test_definitions_that_double_at_each_line_are_refused():
    definitions = {"d_0": "a + b", **{f"d_{line}": f"exp(d_{line - 1}) + ln(d_{line - 1})" for line in range(1, 60)}}
    with pytest.raises(symbolic.InputError, match="too long once written out"):
        LifeCycle(transitions=[["d_59"]], definitions=definitions)


def test_models_past_a_limit_are_refused(model_file):
    with pytest.raises(symbolic.InputError, match="family may have up to"):
        LifeCycle(transitions={"n[a] -> n[a+1] for a in 1..1000000000": "s"})
    with pytest.raises(symbolic.InputError, match="up to 2,000 stages"):
        LifeCycle(transitions={"n[a] -> n[a+1] for a in 1..2000": "s"})
    with pytest.raises(symbolic.InputError, match="larger than 10 MB"):
        symbolic.load(model_file(b"#" * (limits.FILE_BYTES + 1)))


def test_a_huge_power_is_refused_and_a_large_one_is_numerical(salmon):
    with pytest.raises(symbolic.InputError, match="powers go up to"):
        salmon["power(1000000000)"]
    result = salmon["power(400)[1,1]"]
    assert result.formula is None and "No formula" in result.note and result.check.status == "numeric"


def test_forty_lefkovitch_stages_get_a_compact_polynomial_and_a_derivation():
    model = lefkovitch(40)
    result = symbolic.analyze(model)["charpoly"]
    assert "product of pivots" in result.note and len(result.definitions) < 50
    assert is_exactly(checked(result)[1], -12)
    assert symbolic.derive(model).holds


def test_the_loops_of_a_dense_matrix_are_not_listed_and_derive_finishes():
    model = LifeCycle.from_matrix(
        [[(1 + (7 * row + 3 * column) % 11) / 100 for column in range(30)] for row in range(30)]
    )
    assert "more than 10,000 loops" in symbolic.analyze(model)["loops"].reason
    assert symbolic.derive(model, only="structure,growth").holds


def test_every_elasticity_of_two_hundred_stages():
    analysis = symbolic.analyze(lefkovitch(200))
    assert float(sum(checked(analysis["elasticities"]))) == pytest.approx(1, abs=1e-14)
    assert len(analysis["elasticities"].definitions) < 3 * 200


def test_a_growth_rate_with_entries_hundreds_of_decades_apart():
    model = symbolic.leslie(["1e-12"] * 59, [0] * 59 + ["1e9"])
    assert is_exactly(checked(symbolic.analyze(model)["lambda"]), "10**(-699/60)")


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="finds child processes through /proc")
def test_an_interrupt_leaves_no_child_process_and_no_file(tmp_path):
    (tmp_path / "model.toml").write_text('[flow]\nx = "r*x*(x/A - 1)*(1 - x/K)"')
    command = [sys.executable, "-m", "symbolic", "show", "model.toml", "solution(x)"]
    process = subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    for _ in itertools.takewhile(lambda _: process.poll() is None, itertools.count()):
        with open(f"/proc/{process.pid}/task/{process.pid}/children") as listing:
            if children := listing.read().split():
                break
        time.sleep(0.05)
    time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1] and process.returncode == 130
    assert children and not any(os.path.exists(f"/proc/{child}") for child in children)
    assert [path.name for path in tmp_path.iterdir()] == ["model.toml"]
