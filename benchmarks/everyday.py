"""Whole runs of the command, each as a multiple of the time that it takes to import sympy."""

import json
import os
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

COMMAND = [sys.executable, "-m", "symbolic"]
IMPORT = [sys.executable, "-c", "import sympy"]
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def measured(command):
    """The seconds and the megabytes of one process."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def multiples(commands, runs):
    """For each command, its median time over that of the imports that were run in between, and its memory."""
    imports, found = [], {name: [] for name in commands}
    for _ in range(runs):
        for place, (name, command) in enumerate(commands.items()):
            if place % 4 == 0:
                imports.append(measured(IMPORT)[0])
            found[name].append(measured(command))
    unit = statistics.median(imports)
    print(f"Importing sympy: {unit:.2f} s")
    return {
        name: (statistics.median(seconds for seconds, _ in own) / unit, max(memory for _, memory in own))
        for name, own in found.items()
    }


def textbook():
    """The classic models of ../shared/data."""
    if not DATA.is_dir():
        print("The textbook models need ../shared/data.")
        return
    records = [one for name in ("life_cycles", "dynamics") for one in json.loads((DATA / f"{name}.json").read_bytes())]
    with tempfile.TemporaryDirectory() as folder:
        commands = {}
        for record in records:
            path = Path(folder, f"{record['id']}.toml")
            path.write_text(record["model"], encoding="utf-8")
            commands[record["id"]] = [*COMMAND, "derive", path, "-o", Path(folder, "x.tex")]
        ratios = sorted((ratio, name) for name, (ratio, _) in multiples(commands, 1).items())
    slowest = ", ".join(f"{name} {ratio:.1f}" for ratio, name in ratios[:-6:-1])
    median = statistics.median(ratio for ratio, _ in ratios)
    print(f"derive -o x.tex on {len(ratios)} textbook models: median {median:.1f}; the slowest are {slowest}")


def systems():
    """Compartment models, communities and density-dependent life cycles, drawn as the tests draw them."""
    generator = runpy.run_path(Path(__file__).resolve().parents[1] / "tests" / "system_generator.py")
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for kind in generator["KINDS"]:
            for size in range(3, 9):
                paths.append(Path(folder, f"{kind}-{size}.toml"))
                paths[-1].write_text(generator["model_text"](kind, size, 100), encoding="utf-8")
        for task, *rest in (("show", "equilibria"), ("derive", "-o", Path(folder, "x.tex"))):
            found = multiples({path.stem: [*COMMAND, task, path, *rest] for path in paths}, 1)
            ratios = sorted((ratio, name) for name, (ratio, _) in found.items())
            slowest = ", ".join(f"{name} {ratio:.1f}" for ratio, name in ratios[:-4:-1])
            print(
                f"{task} on {len(paths)} systems: median {statistics.median(ratio for ratio, _ in ratios):.1f};"
                f" the slowest are {slowest}; at most {max(memory for _, memory in found.values()):.0f} MB"
            )


def kernel(size):
    """An integral projection model on a grid: survival with Gaussian growth, and Gaussian recruits."""
    sizes = np.linspace(0, 10, size)

    def bell(means, spread):
        weights = np.exp(-(((sizes[:, None] - means) / spread) ** 2) / 2)
        return weights / weights.sum(axis=0)

    survival = 0.9 / (1 + np.exp(1 - 0.5 * sizes))
    return bell(1.5 + 0.8 * sizes, 1.2) * survival + bell(np.full(size, 1.0), 1.0) * 0.05 * np.exp(0.35 * sizes)


def dense():
    with tempfile.TemporaryDirectory() as folder:
        commands = {}
        for size in (10, 25, 50, 100, 200):
            path = Path(folder, f"dense{size}.csv")
            np.savetxt(path, kernel(size), fmt="%.6g", delimiter=",")
            commands[f"show lambda, dense {size}"] = [*COMMAND, "show", path, "lambda"]
            if size <= 50:
                commands[f"derive, dense {size}"] = [*COMMAND, "derive", path, "-o", Path(folder, "x.tex")]
        for name, (ratio, memory) in sorted(multiples(commands, 3).items(), key=lambda row: row[0][0]):
            print(f"{name}: {ratio:.1f}, {memory:.0f} MB")
