"""Programs and files written for a release keep working.

Each folder is named after a release's commit, and its .json files and files.toml were recorded from that release.
Nothing in it may be edited, unless a result is shown to be wrong.
"""

import csv
import inspect
import json
import re
import tomllib
from pathlib import Path

import mpmath
import openpyxl
import pytest
from reading import has_matrix, quietly

import symbolic
from symbolic.engine.register import quantities

HERE = Path(__file__).parent
RELEASES = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/interface.json"))}
EXAMPLES = {path.parent: json.loads(path.read_text()) for path in sorted(HERE.glob("*/examples/*/released.json"))}
COUNTS = "stage,count\nage0to2,50\nage2to4,30\nage4to6,10\nage6to8,2\nage8up,1\n"

each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def each_entry(key):
    """Of one table in the interface of each release."""
    return [
        pytest.param(release, name, entry, id=f"{release}-{name}")
        for release, released in RELEASES.items()
        for name, entry in released.get(key, {}).items()
    ]


def each_example(key):
    return [
        pytest.param(folder, released, id=f"{folder.parents[1].name}-{folder.name}")
        for folder, released in EXAMPLES.items()
        if key in released
    ]


def each_file():
    return [
        pytest.param(name, released, id=f"{path.parent.name}-{name}")
        for path in sorted(HERE.glob("*/files.toml"))
        for name, released in tomllib.loads(path.read_text()).items()
    ]


@pytest.fixture(scope="module")
def objects():
    """One of each thing that programs are given."""
    analysis, verdicts = symbolic.analyze("cod"), symbolic.check("cod", "lambda = 1.025")
    counts = dict(zip(analysis.model.stages, [50, 30, 10, 2, 1], strict=True))
    return {
        "Analysis": analysis,
        "Check": analysis["lambda"].check,
        "Derivation": symbolic.derive("malthus"),
        "Fit": symbolic.fit("cod", counts, ["s_1"], starts=1),
        "Flow": symbolic.load("verhulst"),
        "LifeCycle": analysis.model,
        "Macros": symbolic.macros("cod"),
        "Map": symbolic.load("pacific-salmon"),
        "Parameter": analysis.model.parameters[0],
        "Result": analysis["lambda"],
        "Verdict": verdicts[0],
        "Verdicts": verdicts,
    }


@each_release
def test_the_public_names(released):
    assert set(released["names"]) <= set(symbolic.__all__)
    assert issubclass(symbolic.InputError, symbolic.SymbolicError) and issubclass(symbolic.ModelWarning, UserWarning)


@pytest.mark.parametrize(("release", "name", "signature"), each_entry("signatures"))
def test_a_released_call_still_binds(objects, release, name, signature):
    owner, _, function = name.rpartition(".")
    now = dict(inspect.signature(getattr(objects[owner] if owner else symbolic, function)).parameters)
    places = list(now)
    for place, (argument, kind, *default) in enumerate(signature):
        parameter = now.pop(argument)
        assert parameter.kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert not default or repr(parameter.default) == default[0]
        assert kind != "POSITIONAL_OR_KEYWORD" or places[place] == argument
    assert all(added.default is not added.empty or "VAR" in added.kind.name for added in now.values())


@each_release
def test_the_attributes_of_what_programs_are_given(objects, released):
    lost = [
        f"{kind}.{name}"
        for kind, names in released["attributes"].items()
        for name in names
        if not hasattr(objects[kind], name)
    ]
    assert not lost


@each_release
def test_the_flags(run, released):
    for name, flags in released["flags"].items():
        assert set(flags) <= set(re.findall(r"(?<= )--?[a-z-]+", run(name, "--help")[1]))


@pytest.mark.parametrize(("release", "command", "formats"), each_entry("formats"))
def test_the_formats(run, model_file, release, command, formats):
    arguments = {
        "show": ["R0"],
        "check": ["lambda = 1.025"],
        "fit": [model_file(COUNTS, "counts.csv"), "--parameters", "s_1", "--starts", 1],
    }
    for form in formats:
        assert run(command, "cod", *arguments[command], "--format", form)[0] == 0, form


@pytest.mark.parametrize(("release", "kind", "example"), each_entry("figures"))
def test_a_figure_is_still_drawn(run, release, kind, example):
    assert run("plot", HERE / release / "examples" / example / "model.toml", kind, "-o", "figure.svg")[0] == 0
    assert "<svg" in Path("figure.svg").read_text()


@each_release
def test_the_quantities_keep_their_arguments(released):
    def parts(signature):
        name, _, rest = signature.rstrip(")").partition("(")
        arguments = rest.split(", ") if rest else []
        return name, sum("=" not in one for one in arguments), {one for one in arguments if "=" in one}

    now = [parts(one.signature) for one in quantities()]
    for name, count, options in map(parts, released["quantities"]):
        assert any(one[0] == name and one[1] >= count and one[2] >= options for one in now), name


@each_release
def test_the_topics(run, released):
    assert run("derive", "malthus", "--only", ",".join(released["topics"]))[0] == 0


def test_the_json_keys(run, model_file):
    """They are the same in every release."""
    result = json.loads(run("show", "cod", "R0", "--format", "json")[1])["R0"]
    assert result.keys() >= {
        "formula",
        "definitions",
        "equations",
        "latex",
        "value",
        "interval",
        "check",
        "reason",
        "hypotheses",
        "note",
    }
    assert result["check"].keys() >= {"status", "digits", "points", "detail"}
    assert (result["value"], result["check"]["status"]) == ("1.06433", "agrees")
    assert result["hypotheses"] and all(isinstance(text, str) for text in result["hypotheses"])
    (verdict,) = json.loads(run("check", "cod", "lambda = 1.025", "--format", "json")[1])
    assert verdict.keys() >= {"claim", "read_as", "verdict", "expected", "note", "place"}
    data = model_file(COUNTS, "counts.csv")
    fit = json.loads(run("fit", "cod", data, "--parameters", "s_1", "--starts", 1, "--format", "json")[1])
    assert fit.keys() >= {
        "identifiability",
        "values",
        "standard_errors",
        "held",
        "residual",
        "starts",
        "observed",
        "fitted",
    }


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (0, ["show", "cod", "lambda"]),
        (0, ["show", "verhulst", "lambda"]),
        (0, ["check", "cod", "lambda = 1.025"]),
        (1, ["check", "cod", "lambda = 1.035"]),
        (2, ["check", "cod", "lambda = (1"]),
        (2, ["show", "cod", "no_such_quantity"]),
        (2, ["show", "missing.toml", "lambda"]),
        (2, ["derive", "cod", "--no-such-flag"]),
    ],
)
def test_the_exit_codes(run, code, arguments):
    assert run(*arguments)[0] == code


def is_released(value, released):
    if isinstance(released, list):
        return isinstance(value, list) and len(value) == len(released) and all(map(is_released, value, released))
    if not isinstance(value, mpmath.mpf | mpmath.mpc):
        return value == released
    number = mpmath.mpmathify(str(released).replace("i", "j"))
    return abs(value - number) <= abs(number) * (1e-11 if number else 0)


@pytest.mark.parametrize(("folder", "released"), each_example("values"))
def test_an_example_keeps_its_values(folder, released):
    analysis = symbolic.analyze(folder / "model.toml")
    for request, value in released["values"].items():
        assert is_released(analysis[request].value, value), request
        assert analysis[request].check.holds, request


@pytest.mark.parametrize(("folder", "released"), each_example("verdicts"))
def test_an_example_keeps_its_verdicts(folder, released):
    verdicts = symbolic.check(folder / "model.toml", file=folder / "claims.txt")
    assert [verdict.verdict for verdict in verdicts] == released["verdicts"]


@pytest.mark.parametrize(("folder", "released"), each_example("derived"))
def test_a_default_derivation_keeps_its_results(folder, released):
    """The unpinned are simulated, have no value, or rest on one constant matrix though the model has several."""
    derivation = symbolic.derive(folder / "model.toml")
    results = {result.name: result for result in derivation.results}
    assert not {*released["derived"], *released["unpinned"]} - results.keys()
    assert not [name for name, value in released["derived"].items() if not is_released(results[name].value, value)]
    assert derivation.holds


def write(path, text):
    if path.suffix != ".xlsx":
        path.write_text(text)
        return
    workbook = openpyxl.Workbook()
    for row in csv.reader(text.splitlines()):
        workbook.active.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    workbook.save(path)


@pytest.mark.parametrize(("name", "released"), each_file())
def test_a_file_is_read_as_it_was(tmp_path, monkeypatch, name, released):
    monkeypatch.chdir(tmp_path)
    for path, text in {name: released["text"], **released.get("beside", {})}.items():
        write(Path(path), text)
    model = quietly(name, **released.get("options", {}))
    assert list(model.stages) == released["stages"]
    assert sorted(parameter.name for parameter in model.parameters) == released["parameters"]
    assert has_matrix(model, released["matrix"])
    assert "reproduction" not in released or has_matrix(model, released["reproduction"], "reproduction")
    assert is_released(symbolic.analyze(model)["lambda"].value, released["lambda"])
