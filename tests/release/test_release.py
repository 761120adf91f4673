"""Programs and files written for the release 5cbce38 keep working.

interface.json and each example's released.json were recorded from that release, and the model and claims files
are its own. None of them may be edited, unless a result in it is shown to be wrong.
"""

import inspect
import json
import operator
import re
from pathlib import Path

import mpmath
import pytest

import symbolic
from symbolic.engine.register import quantities

HERE = Path(__file__).parent / "5cbce38"
RELEASED = json.loads((HERE / "interface.json").read_text())
EXAMPLES = sorted((HERE / "examples").iterdir())


def test_the_public_names():
    assert set(RELEASED["names"]) <= set(symbolic.__all__)
    assert issubclass(symbolic.InputError, symbolic.SymbolicError) and issubclass(symbolic.ModelWarning, UserWarning)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_still_binds(name):
    now = dict(inspect.signature(operator.attrgetter(name)(symbolic)).parameters)
    now.pop("self", None)
    places = list(now)
    for place, (argument, kind, *default) in enumerate(RELEASED["signatures"][name]):
        parameter = now.pop(argument)
        assert parameter.kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert not default or repr(parameter.default) == default[0]
        assert kind != "POSITIONAL_OR_KEYWORD" or places[place] == argument
    assert all(added.default is not added.empty or "VAR" in added.kind.name for added in now.values())


def test_the_attributes_of_what_programs_are_given():
    analysis, verdicts = symbolic.analyze("cod"), symbolic.check("cod", "lambda = 1.025")
    counts = dict(zip(analysis.model.stages, [50, 30, 10, 2, 1], strict=True))
    objects = {
        "Analysis": analysis,
        "Check": analysis["lambda"].check,
        "Derivation": symbolic.derive("malthus"),
        "Fit": symbolic.fit("cod", counts, ["s_1"], starts=1),
        "Flow": symbolic.load("verhulst"),
        "LifeCycle": analysis.model,
        "Map": symbolic.load("pacific-salmon"),
        "Parameter": analysis.model.parameters[0],
        "Result": analysis["lambda"],
        "Verdict": verdicts[0],
        "Verdicts": verdicts,
    }
    lost = [
        f"{kind}.{name}"
        for kind, names in RELEASED["attributes"].items()
        for name in names
        if not hasattr(objects[kind], name)
    ]
    assert not lost


def test_the_flags(run):
    for name, flags in RELEASED["flags"].items():
        assert set(flags) <= set(re.findall(r"(?<= )--?[a-z-]+", run(name, "--help")[1]))


def test_the_quantities_keep_their_arguments():
    def parts(signature):
        name, _, rest = signature.rstrip(")").partition("(")
        arguments = rest.split(", ") if rest else []
        return name, sum("=" not in one for one in arguments), {one for one in arguments if "=" in one}

    now = [parts(one.signature) for one in quantities()]
    for name, count, options in map(parts, RELEASED["quantities"]):
        assert any(one[0] == name and one[1] >= count and one[2] >= options for one in now), name


def test_the_topics(run):
    assert run("derive", "malthus", "--only", ",".join(RELEASED["topics"]))[0] == 0


def test_the_json_keys(run, model_file):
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
    data = model_file("stage,count\nage0to2,50\nage2to4,30\nage4to6,10\nage6to8,2\nage8up,1\n", "counts.csv")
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


@pytest.mark.parametrize("folder", EXAMPLES, ids=lambda folder: folder.name)
def test_an_example_keeps_its_values_and_verdicts(folder):
    released = json.loads((folder / "released.json").read_text())
    analysis = symbolic.analyze(folder / "model.toml")
    for request, value in released["values"].items():
        assert is_released(analysis[request].value, value), request
        assert analysis[request].check.holds, request
    verdicts = symbolic.check(folder / "model.toml", file=folder / "claims.txt")
    assert [verdict.verdict for verdict in verdicts] == released["verdicts"]
