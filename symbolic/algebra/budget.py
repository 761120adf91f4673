"""Open-ended sympy work in a child process, which is killed when its time is up.

A signal cannot interrupt FLINT, so a process is needed. It is started as a fresh interpreter, which works from a
notebook and from a script with no __main__ guard.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import sympy

from symbolic import limits
from symbolic.errors import TooLarge
from symbolic.notation.types import Expression


def _waiting_time(seconds: float) -> float:
    """Where the child can count its own processor time, a busy machine does not shorten the budget."""
    return seconds * 10 if hasattr(signal, "setitimer") else seconds


def within_budget(task: str, *arguments: Expression, positive: frozenset[sympy.Symbol] = frozenset()) -> Expression:
    """The result of one of the tasks below, or None if sympy cannot do it."""
    package_root = str(Path(__file__).resolve().parents[2])
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([package_root, *filter(None, sys.path)]),
        "PYTHONHASHSEED": "0",
    }
    request = pickle.dumps((task, sympy.Tuple(*arguments), positive, limits.SOLVING_SECONDS))
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    child = subprocess.Popen([sys.executable, "-P", "-m", __name__], env=environment, **pipes)  # type: ignore[call-overload]
    try:
        answer, _ = child.communicate(request, timeout=_waiting_time(limits.SOLVING_SECONDS))
    except subprocess.TimeoutExpired:
        answer = None
    finally:
        with child:  # Closes the pipes and waits.
            child.kill()
    if answer is None or child.returncode < 0:
        raise TooLarge(f"no closed form was found within {limits.SOLVING_SECONDS:g} seconds")
    return pickle.loads(answer) if child.returncode == 0 else None


def _integrate(expression: Expression, variable: Expression) -> Expression:
    return sympy.integrate(expression, variable, conds="none")


def _solve_flow(rules: Expression, variables: Expression, starts: Expression, time: Expression) -> Expression:
    functions = [sympy.Function(f"f{position}")(time) for position in range(len(variables))]
    equations = [
        sympy.Eq(own.diff(time), rule.xreplace(dict(zip(variables, functions, strict=True))))
        for own, rule in zip(functions, rules, strict=True)
    ]
    conditions = {own.subs(time, 0): start for own, start in zip(functions, starts, strict=True)}
    found = (
        sympy.dsolve(equations, ics=conditions) if len(equations) > 1 else [sympy.dsolve(equations[0], ics=conditions)]
    )
    solved = {equation.lhs: equation.rhs for equation in found}
    return sympy.Tuple(*(solved[own] for own in functions))


def _work() -> None:
    task, arguments, positive, seconds = pickle.load(sys.stdin.buffer)
    watchdog = threading.Timer(_waiting_time(seconds) + 5, os._exit, [1])  # In case the parent was killed outright.
    watchdog.daemon = True
    watchdog.start()
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)  # The signal's default action ends the process.
    swaps = {
        symbol: sympy.Dummy(positive=True) if symbol in positive else sympy.Dummy(real=True)
        for symbol in sorted(arguments.free_symbols, key=str)
    }
    # Long decimals send sympy into factoring huge polynomials, so they are solved for as symbols.
    numbers = [number for number in sorted(arguments.atoms(sympy.Rational)) if max(abs(number.p), number.q) > 12]
    stand_ins = {abs(number): sympy.Dummy(positive=True) for number in numbers}
    hidden = {number: sympy.sign(number) * stand_ins[abs(number)] for number in numbers}
    function = {"integrate": _integrate, "solve_flow": _solve_flow}[task]
    result = function(*arguments.xreplace(swaps | hidden))  # type: ignore[operator]
    sys.stdout.buffer.write(pickle.dumps(result.xreplace({new: old for old, new in (swaps | stand_ins).items()})))


if __name__ == "__main__":
    _work()
