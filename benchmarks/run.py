"""Times the toolkit beside its peers, and prints the ratios.

python benchmarks/run.py [polynomial] [derivation] [start] [scaling] [simulation] [textbook] [systems] [dense]
"""

import compileall
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import mpmath  # noqa: E402
import numpy as np  # noqa: E402
from everyday import COMMAND, dense, systems, textbook  # noqa: E402
from models import POLYNOMIAL_MODELS  # noqa: E402
from peers import METHODS, best_time, is_installed, trial  # noqa: E402

import symbolic  # noqa: E402

CAP = 10  # Seconds for one peer's method on one model.


def polynomial():
    peers = [system for system in list(METHODS)[1:] if is_installed(system)]
    print(
        f"Expanded characteristic polynomial: each peer's best time over ours. '>' marks a peer stopped at {CAP} s.\n"
    )
    print(f"| Model | Ours | {' | '.join(peers)} |\n|---|{'---:|' * (len(peers) + 1)}")
    against_sympy = []
    for name in POLYNOMIAL_MODELS:
        ours, answer = trial("symbolic", name, "symbolic", CAP)
        cells = []
        for system in peers:
            finished = [found for method in METHODS[system] if (found := trial(system, name, method, CAP))]
            assert all(value == answer for _, value in finished), f"{system} disagrees on {name}"
            ratio = min((seconds for seconds, _ in finished), default=CAP) / ours
            cells.append(f"{'' if finished else '>'}{ratio:,.{1 if ratio < 20 else 0}f}")
            if system == "DomainMatrix" and name != "salmon":
                against_sympy.append(ratio)
        print(f"| {name} | {1000 * ours:.3g} ms | {' | '.join(cells)} |", flush=True)
    print(f"\nGeometric mean against DomainMatrix, without the salmon: {statistics.geometric_mean(against_sympy):.0f}")


def process_times(*commands, runs=7):
    """The median time of each command, with their runs interleaved."""
    times = [[] for _ in commands]
    for _ in range(runs):
        for own, command in zip(times, commands, strict=True):
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            own.append(time.perf_counter() - start)
    return map(statistics.median, times)


def derivation():
    analysis = symbolic.analyze("arctic-charr")
    with mpmath.workdps(50):
        matrix = mpmath.matrix(analysis["matrix"].value)
        seconds, (values, _) = best_time(lambda: mpmath.eig(matrix))
        assert abs(max(map(abs, values)) - analysis["lambda"].value) < 1e-40
    with tempfile.TemporaryDirectory() as folder:
        (ours,) = process_times([*COMMAND, "derive", "arctic-charr", "-o", Path(folder) / "charr.tex"], runs=5)
    print(
        f"Checked charr derivation as a process: {ours:.2f} s, {ours / seconds:.2f} of one mpmath.eig ({seconds:.1f} s)"
    )


def start():
    ours, usage, peer = process_times(
        [*COMMAND, "show", "atlantic-salmon", "lambda"],
        [*COMMAND, "--help"],
        [sys.executable, "-c", "import sympy"],
        runs=15,
    )
    print(
        f"show atlantic-salmon lambda: {ours:.2f} s, {ours / peer:.2f} times importing sympy ({peer:.2f} s);"
        f" --help {usage:.2f} s"
    )


_SCALING = """
import json, resource, sys, time
import models, symbolic
from symbolic.writers.results import results_json

def work(size):
    analysis = symbolic.analyze(models.lefkovitch(size))
    names = ("renewal_equation", "stable_distribution", "reproductive_value", "R0", "elasticities")
    results = {name: analysis[name] for name in names}
    assert all(result.check.status == "agrees" for result in results.values())
    return len(results_json(results, 6))

work(3)  # So that imports are not timed.
start = time.perf_counter()
length = work(int(sys.argv[1]))
print(json.dumps([time.perf_counter() - start, length, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
"""


def scaling():
    def measure(size):
        command = [sys.executable, "-c", _SCALING, str(size)]
        return min(
            json.loads(subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, check=True).stdout)
            for _ in range(3)
        )

    small, large = measure(20), measure(200)
    print(
        f"Lefkovitch, 20 then 200 stages: {small[0]:.2f} s and {large[0]:.2f} s ({large[0] / small[0]:.1f} times),"
        f" {large[1] / small[1]:.1f} times the output, {large[2]:.0f} MB"
    )


def simulation():
    """On the published 6-stage set if it is beside the checkout, and otherwise on seeded matrices of its shape."""
    data = Path(__file__).resolve().parents[2] / "shared" / "data" / "stochastic.json"
    chance = np.random.default_rng(1)
    matrices = (
        np.array(json.loads(data.read_text())[0]["matrices"], dtype=float)
        if data.exists()
        else chance.random((4, 6, 6)).round(3)
    )
    environments = {
        f"e{place}": {"transitions": matrix.tolist(), "probability": f"1/{len(matrices)}"}
        for place, matrix in enumerate(matrices)
    }
    model = symbolic.LifeCycle(environments=environments)

    def plain_loop():
        state, total = np.ones(6) / 6, 0.0
        for place in chance.integers(len(matrices), size=100_000):
            state = matrices[place] @ state
            growth = state.sum()
            total += np.log(growth)
            state /= growth
        return total / 100_000

    peer, rough = best_time(plain_loop)
    ours, value = best_time(lambda: symbolic.analyze(model)["log_lambda_s(steps=1000000)"].value)
    assert abs(value - rough) < 0.003
    print(
        f"A million steps in varying environments: {ours:.2f} s, {ours / peer:.2f} of a numpy loop over 100,000"
        f" ({peer:.2f} s)"
    )


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    compileall.compile_dir(Path(symbolic.__file__).parent, quiet=1)  # As an installation would have.
    for part in (textbook, systems, dense, derivation, start, scaling, simulation, polynomial):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
            print(flush=True)
