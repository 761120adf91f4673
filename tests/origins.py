"""Says which code wrote some words of a derivation, and which code stands behind the results beside them.

python tests/origins.py MODEL "WORDS" [--show QUANTITY...]

Copy the words from the terminal's derivation, from within one sentence. They may include symbols and numbers.
"""

import contextlib
import functools
import inspect
import sys
from pathlib import Path
from unittest import mock

import symbolic
from symbolic.derivation import document
from symbolic.engine.study import Study
from symbolic.prose import text
from symbolic.prose.blocks import Paragraph
from symbolic.prose.plain_text import plain_text

PACKAGE = Path(symbolic.__file__).parent


def place(code, line=None):
    path = Path(code.co_filename).relative_to(PACKAGE).as_posix()
    return f"{path}:{line or code.co_firstlineno} {code.co_qualname.partition('.<locals>')[0]}"


def place_of(function):
    while isinstance(function, functools.partial):
        function = function.func
    code = getattr(inspect.unwrap(function), "__code__", None)
    is_own = code and Path(code.co_filename).is_relative_to(PACKAGE)
    is_wrapper = is_own and place(code).startswith(("engine/", "quantities/shared/"))
    return place(code) if is_own and not is_wrapper else "named in the definition"


def caller():
    """The innermost line that is putting words together, outside the tools for that."""
    frame = sys._getframe(2)
    while Path(frame.f_code.co_filename).parent == PACKAGE / "prose":
        frame = frame.f_back
    return place(frame.f_code, frame.f_lineno)


@contextlib.contextmanager
def recording(said, steps):
    """Every text goes into `said` with its line, and each result's part of the document into `steps`."""
    say, step = text.say, document._Author._step

    def noted_say(*arguments):
        said.append((say(*arguments), caller()))
        return said[-1][0]

    def noted_step(*arguments):
        steps.append(step(*arguments))
        return steps[-1]

    def rebind(old, new):
        for name, module in list(sys.modules.items()):
            if name.startswith("symbolic.") and vars(module).get("say") is old:
                module.say = new

    rebind(say, noted_say)
    try:
        with mock.patch.object(document._Author, "_step", noted_step):
            yield
    finally:
        rebind(noted_say, say)


def origins(model, words, requests=()):
    """The lines that wrote the words, those with the least other text first, and the results of their passages."""
    study, said, steps = Study(symbolic.load(model)), [], []
    with recording(said, steps):
        document.build_document(study, requests=requests)

    wanted = " ".join(words.split()).lower()

    def plain(parts):
        return " ".join(plain_text(parts, study.notation).split()).lower()

    def holds(parts):
        return wanted in plain(parts)

    matches = sorted((one for one in said if holds(one[0])), key=lambda one: len(plain(one[0])))
    results = [
        result
        for step in steps
        if any(isinstance(block, Paragraph) and holds(block.text) for block in step.blocks)
        for result in (step.result, *step.shown)
    ]
    printed = [result for step in steps for result in step.shown]
    results += [
        result for result in printed if any(holds(one.text) or plain(one.text) in wanted for one in result.provisos)
    ]
    return list(dict.fromkeys(line for _, line in matches)), list(dict.fromkeys(results))


def routes(result):
    """Where a result's definition, formula and numerical value are."""
    found = {"definition": result.study.quantity(result.request).define}
    if result.derived:
        found |= {"formula": result.derived.formula, "numeric": result.derived.numeric}
    return {role: place_of(function) for role, function in found.items() if function}


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[3:4] not in ([], ["--show"]):
        sys.exit(__doc__)
    lines, results = origins(sys.argv[1], sys.argv[2], sys.argv[4:])
    if not lines:
        sys.exit("No sentence has these words. For a heading, a table's cell or a caption, search the source for them.")
    print("Written at", *lines, sep="\n  ")
    firsts = {}
    for result in results:
        firsts.setdefault(result.request.name, result)
    for result in firsts.values():
        print(f"Its passage shows {result.name}")
        for role, line in routes(result).items():
            print(f"  {role:<11}{line}")
