"""Following MATLAB and Octave. Values are copied, so a call can change only what is global or shared by nesting."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from symbolic.readers.scripts.arithmetic import Named
from symbolic.readers.scripts.functions import PI, Call
from symbolic.readers.scripts.grammar import Digits, Function, Node, Operation, Unparsed, names_under
from symbolic.readers.scripts.interpreter import Arguments, Interpreter
from symbolic.readers.scripts.matlab import functions
from symbolic.readers.scripts.matlab.functions import BUILTINS, simple, table
from symbolic.readers.scripts.matlab.syntax import Cell, Command, Maybe, parse_matlab
from symbolic.readers.scripts.sources import Language
from symbolic.readers.scripts.systems import System, system_of
from symbolic.readers.scripts.values import (
    FALSE,
    MISSING,
    TRUE,
    ZERO,
    Array,
    Closure,
    Frame,
    Record,
    Unknown,
    Value,
    known,
    number_of,
)

_CONSTANTS = {"true": TRUE, "false": FALSE, "NaN": MISSING, "nan": MISSING, "pi": PI}
_NO_RATES = ("Inf", "inf", "rand", "randn", "eps", "ans", "end", "nargin", "nargout", "~")
# These can assign to any variable, and so can a bare name that is not one of the harmless commands: it may be a script.
_RUNNING = ("load", "eval", "evalc", "evalin", "assignin", "run", "source", "uiimport", "keyboard", "persistent")
_HARMLESS = (
    "clc", "clf", "cla", "close", "figure", "hold", "grid", "box", "format", "pause", "legend", "colorbar", "drawnow",
    "tic", "toc", "who", "whos", "shg", "axis", "more", "diary", "warning", "ans", "nexttile", "zoom",
)  # fmt: skip
_EMPTY = Array(np.empty((0, 0), dtype=object))


class _Results(list):
    """What a function with several results gives."""


def _indices_of(node: Node) -> list[Node]:
    return node.args if isinstance(node, ast.Call) else node.slice


def _is_declared(name: str, value: Value) -> bool:
    return isinstance(value, Closure) and value.node.name == name


def _elsewhere(name: str) -> Unknown:
    return Unknown(f"it uses the function {name}, which is not in this file. If it is yours, paste it at the end")


class Matlab(Interpreter):
    """The interpreter for MATLAB and Octave."""

    language = Language.MATLAB
    solvers = ("ode45", "ode23", "ode78", "ode89", "ode113", "ode15s", "ode23s", "ode23t", "ode23tb", "lsode", "dde23")

    def __init__(self) -> None:
        super().__init__()
        self.globals, self.file = Frame(), Frame()  # The file holds the functions, which see no variable of the script.
        self.ends: list[Value] = []
        self.shared: dict[Node, set[str]] = {}  # For a nested function, the variables of the one around it.

    def follow(self, statements: Sequence[Node]) -> None:
        """Follow a script, whose functions are known from the start."""
        self._declare(statements, self.file)
        super().follow(statements)

    def _declare(self, statements: Sequence[Node], frame: Frame) -> None:
        for node in (one for one in statements if isinstance(one, Function)):
            frame.variables[node.name] = self.define(Closure(node, frame))

    def form(self, node: Node) -> Value:
        """The value of a node that is MATLAB's own."""
        match node:
            case Digits():
                return self.maths.typed(node.text, float(node.text))
            case ast.Constant(text):
                return text
            case ast.Slice():
                return slice(None)
            case ast.Name() | ast.Call():
                return self.results(node, 1)[0]
            case Function() if node.results is None:
                return self.anonymous(node)
            case Function():
                return None
            case Operation():
                return self.operation(node.sign, [self.value(one) for one in node.operands])
            case ast.BoolOp():
                return self.logical(node)
            case ast.Subscript(base):
                return self.taker(node, self.value(base))[0]()
            case Command():
                return self.command(node.name, node.words)
            case Maybe():
                return self.maybe(
                    Unknown("it is a block that may not run, which is not followed"), partial(self.run, node.body)
                )
            case Unparsed():
                return self.pass_over(node, _RUNNING)
        raise Unknown("it has a form that is not followed")

    def value(self, node: Node) -> Value:
        """The value of a node. A command, or an assignment to several names, has none."""
        match node:
            case ast.Expr(ast.Name(name)) if not self.frame.owner(name) and name not in self.file.variables:
                return self.command(name, [])
            case ast.Expr(ast.Call(ast.Name("clear" | "clearvars" as name), words)):
                return self.command(name, [str(getattr(word, "value", "?")) for word in words])
            case ast.Expr(ast.Call(ast.Name("load"))):
                return self.command("load", [])
            case ast.Assign([ast.Tuple(targets)], source):
                for target, value in zip(targets, self.results(source, len(targets)), strict=True):
                    self.assign(target, value)
                return None
        return super().value(node)

    def command(self, name: str, words: Sequence[str]) -> None:
        """Follow a command such as clear, global or syms."""
        if name in ("clear", "clearvars") and all(word.isidentifier() or word == "-all" for word in words):
            is_all = not words or words[0] in ("all", "-all", "variables", "global")
            self.unbind([*self.frame.variables, *self.frame.outer] if is_all else words)
        elif name == "global":
            for word in words:
                self.frame.outer[word] = self.globals
                self.globals.variables.setdefault(word, self.placed(Unknown(f"the global {word} is never set")))
        elif name == "syms":
            for word in filter(str.isidentifier, words):
                self.frame.variables[word] = self.maths.symbol(Named(word, None, self.line))
        elif name in (*_RUNNING, "clear", "clearvars") or not (words or name in _HARMLESS):
            self.forget(Unknown(f"it runs {name}, which is not followed"), [*self.frame.variables, *self.frame.outer])

    def forget(self, cause: Unknown, names: Iterable[str] | None = None) -> Unknown:
        """The cause, after it has made some variables unknown, or all of them."""
        for name in list([*self.frame.variables, *self.frame.outer] if names is None else names):
            self.bind(name, self.placed(cause).aliasing(self.frame.variables.get(name)))
        return cause

    def operation(self, sign: str, values: Sequence[Value]) -> Value:
        """The value of an operator or a bracket."""
        maths = self.maths
        if sign == "@":
            return self.function_named(values[0]) or self.placed(_elsewhere(values[0]))
        if sign == "(":
            return values[0]
        if sign == "{}":
            return Record(["" for _ in values], list(values))
        if sign == "*" and (all(isinstance(one, Array) for one in values) or isinstance(values[1], Unknown)):
            return self.product(values[0], values[1], lambda *pair: simple(maths.product(*map(table, pair))))
        work: dict[str, Callable[..., Value]] = {
            "[,]": partial(functions.joined, maths, 1),
            "[;]": partial(functions.joined, maths, 0),
            ":": partial(functions.colon, maths),
            "'": functions.transposed,
            "!": partial(functions.operate, maths, "==", ZERO),
            "case": partial(functions.is_case, maths),
            "{;}": lambda *_: known(Unknown("it makes a table of cells")),
        }
        if sign in work:
            return self.attempt(work[sign], *values)
        return self.attempt(partial(functions.operate, maths, sign), *(values if len(values) > 1 else [ZERO, *values]))

    def items(self, value: Value) -> Iterable[Value]:
        """The columns that a loop goes through."""
        self.maths.require_single(data := table(value))
        if data.ndim != 2 or (not len(data) and data.shape[1]):
            raise Unknown("it goes through an array of an odd size")
        return [simple(column.reshape(-1, 1)) for column in data.T]

    # Parts, and assignment

    def indices(self, whole: Value, written: Sequence[Node]) -> list[Value]:
        """The values of some indices. In each, `end` is the length along its axis."""
        length = len(whole.values) if isinstance(whole, Record) else 1
        shape = whole.data.shape if isinstance(whole, Array) else (1, length)
        lengths = shape if len(written) == len(shape) else [int(np.prod(shape)) for _ in written]
        values = []
        for node, length in zip(written, lengths, strict=True):
            self.ends.append(whole if isinstance(whole, Unknown) else number_of(float(length)))
            try:
                values.append(self.value(node))
            finally:
                self.ends.pop()
        return values

    def taker(self, node: Node, whole: Value) -> tuple[Callable[[], Value], Callable[[Value], Value]]:
        """How to take the part of a whole that a node stands for, and how to put another in its place."""
        maths, indices = self.maths, self.indices(whole, _indices_of(node))

        def key(record: Value, *indices: Value) -> int | str:
            is_cell = isinstance(node, Cell)
            is_other_kind = not isinstance(record, Record) or (record.names and bool(record.names[0]) == is_cell)
            if is_other_kind or len(indices) != 1:
                raise Unknown("it takes a field or a cell in a way that is not followed")
            if not is_cell and isinstance(indices[0], str):
                return indices[0]
            if not is_cell or not 1 <= maths.whole(indices[0]) <= len(record.values) + 1:
                raise Unknown("an index in it is out of range")
            return maths.whole(indices[0]) - 1

        def field(record: Record, *indices: Value) -> Value:
            place = key(record, *indices)
            if isinstance(place, str):
                return record.field(place)
            return [*record.values, Unknown("an index in it is out of range", self.line)][place]

        def with_field(value: Value, record: Record, *indices: Value) -> Record:
            record = Record([], []) if record is _EMPTY else record
            if isinstance(place := key(record, *indices), str):
                return record.with_field(place, value)
            values = [*record.values[:place], value, *record.values[place + 1 :]]
            return Record(["" for _ in values], values)

        def put(value: Value) -> Value:
            if not isinstance(node, ast.Call):
                changed = self.attempt(partial(with_field, value), whole, *indices)
                return changed.aliasing(changed, value) if isinstance(changed, Unknown) else changed
            if self.loops and not self.doubt:
                value = self.observer.written(getattr(node.func, "id", "x"), value, is_part=True)
            return self.attempt(partial(functions.with_part, maths), whole, value, *indices)

        take = partial(functions.part, maths) if isinstance(node, ast.Call) else field
        return lambda: self.attempt(take, whole, *indices), put

    def assign(self, target: Node, value: Value) -> None:
        """Give a value to a variable or to a part of one."""
        self.update(target, lambda _: value)

    def update(self, target: Node, change: Callable[[Callable[[], Value]], Value], *, is_edit: bool = False) -> None:
        """Give a target what `change` makes of its present value, which is worked out only if that asks for it."""
        if isinstance(target, ast.Name):
            frame = self.frame.outer.get(target.id, self.frame)
            value = change(lambda: self.lookup(target.id) if target.id in frame.variables else _EMPTY)
            self.bind(target.id, value, is_edit=is_edit)
        elif isinstance(target, ast.Call | ast.Subscript):

            def changed(present: Callable[[], Value]) -> Value:
                whole = present()
                take, put = self.taker(target, whole)
                name = getattr(_indices_of(target)[0], "value", None) if isinstance(target, ast.Subscript) else None
                is_lacking = whole is _EMPTY or (isinstance(whole, Record) and name not in whole.names)
                is_new = isinstance(name, str) and is_lacking
                return put(change((lambda: _EMPTY) if is_new else take))

            self.update(target.func if isinstance(target, ast.Call) else target.value, changed, is_edit=True)
        else:
            self.forget(Unknown("its left side is not understood"), names_under(target))

    # Calls

    def anonymous(self, node: Function) -> Closure:
        """An anonymous function, which keeps the values that its variables have now."""
        frame = Frame(self.file)
        for name in names_under(*node.body) - set(node.parameters):
            if self.frame.owner(name):
                frame.variables[name] = self.lookup(name)
        return Closure(node, frame)

    def function_named(self, name: str) -> Closure | None:
        """The script's own function of this name, or None."""
        frame = self.frame.owner(name) or self.file
        value = frame.variables.get(name)
        return value if _is_declared(name, value) else None

    def _open_scope(self, function: Closure) -> None:
        """A named function sees other functions, and if it is nested, the variables of the one around it."""
        node, frame = function.node, self.frame
        if function.frame is not self.file:
            siblings = {name: value for name, value in function.frame.variables.items() if _is_declared(name, value)}
            frame.parent = Frame(self.file, siblings)
        interface = {*node.parameters, *node.results}
        frame.outer = dict.fromkeys(self.shared.get(node, set()) - interface, function.frame)
        self._declare(node.body, frame)
        own = names_under(*(one for one in node.body if not isinstance(one, Function))) | interface
        for inner in (one for one in node.body if isinstance(one, Function)):
            self.shared[inner] = own - self.file.variables.keys() - frame.variables.keys()

    def enter(self, function: Closure, arguments: Arguments | Unknown) -> None:
        """Give a function's parameters their arguments."""
        node, frame = function.node, self.frame
        if node.results is not None:
            self._open_scope(function)
        if isinstance(arguments, Unknown):
            frame.variables.update(dict.fromkeys([*node.parameters, "nargin"], arguments))
            return
        if len(arguments) > len(node.parameters) or "varargin" in node.parameters:
            raise Unknown(f"it gives {node.name or 'a function'} more arguments than are understood")
        frame.variables["nargin"] = number_of(float(len(arguments)))
        for name in node.parameters[len(arguments) :]:
            frame.variables[name] = Unknown(f"the argument {name} is not given", self.line)
        for name, (_, value) in zip(node.parameters, arguments, strict=False):
            frame.variables[name] = self.argument(name, value)

    def result(self, function: Closure, value: Value) -> Value:
        """What a function returns: the variables that it names as its results."""
        names = function.node.results
        if names is None:
            return value
        unset = {name: Unknown(f"its result {name} is never set", self.line) for name in names}
        values = [self.lookup(name) if name in self.frame.variables else unset[name] for name in names]
        return self.doubt.aliasing(*values) if self.doubt else _Results(values)

    def results(self, node: Node, count: int) -> list[Value]:
        """So many results of a call, or of anything else that has only one."""
        value = self._named(node, count) if isinstance(node, ast.Name | ast.Call) else self.value(node)
        values = list(value) if isinstance(value, _Results) else [value]
        rest = value if isinstance(value, Unknown) else Unknown("it asks for more results than are followed", self.line)
        return values[:count] if len(values) >= count else [rest] * count

    def _named(self, node: Node, count: int) -> Value:
        """The value of `name` or `name(...)`, which MATLAB writes alike for a variable, an index and a call."""
        is_call = isinstance(node, ast.Call)
        head, written = (node.func, node.args) if is_call else (node, [])
        name = head.id if isinstance(head, ast.Name) else ""
        function = self.function_named(name) if name else None
        if not function and (not name or self.frame.owner(name)):
            whole = self.lookup(name) if name else self.value(head)
            if not is_call:
                return whole
            if isinstance(whole, Unknown) and whole.aliases and any(isinstance(one, Closure) for one in whole.aliases):
                return self.not_followed(name, [("", self.value(one)) for one in written], callee=whole)
            if not isinstance(whole, Closure):
                return self.taker(node, whole)[0]()
            function = whole
        if function:
            return self.call(function, [("", self.value(one)) for one in written])
        return self._built_in(name, written, count) if is_call else self._constant(name)

    def _constant(self, name: str) -> Value:
        """The value of a bare name that the script has not set."""
        if name == "end" and self.ends:
            return self.ends[-1]
        if name in _NO_RATES:
            return self.placed(Unknown(f"it uses {name}"))
        return _CONSTANTS.get(name) or self.lookup(name)

    def _built_in(self, name: str, written: list[Node], count: int) -> Value:
        """The `count` results of a function that the script does not define."""
        values = [self.value(one) for one in written]
        if name == "deal" and count == len(values):
            return _Results(values)
        if (name, count, len(values)) == ("size", 2, 1) and isinstance(values[0], Array) and values[0].data.ndim == 2:
            return _Results(number_of(float(length)) for length in values[0].data.shape)
        if name in BUILTINS:
            arguments = [("", value) for value in values]
            return simple(self.attempt(lambda *_: BUILTINS[name](Call(self.maths, arguments)), *values))
        if name in _RUNNING and name != "load":
            self.command(name, [])
        named = [("", self.function_named(one) or one) if isinstance(one, str) else ("", one) for one in values]
        return self.not_followed(name, named, written)

    def rule_given_to(self, solver: str, arguments: Arguments) -> System:
        """The system of equations in a call of a solver."""
        values = [value for _, value in arguments]
        if solver == "dde23" or len(values) < 3:
            raise Unknown("it solves an equation with delays" if solver == "dde23" else "it has too few arguments")
        is_octave = solver == "lsode"
        function, start, extras = known(values[0]), values[1 if is_octave else 2], [] if is_octave else arguments[4:]
        if isinstance(function, str):
            raise _elsewhere(function)
        if len(values) > 3 and not is_octave and "Mass" in getattr(known(values[3]), "names", ()):
            raise Unknown("it has a mass matrix")

        def changes(time: Value, state: Array) -> Value:
            pair = [("", time), ("", simple(state))]
            result = self.call(function, [*(pair[::-1] if is_octave else pair), *extras])
            return result[0] if isinstance(result, _Results) and result else result

        column = self.attempt(lambda one: Array(table(one).reshape(-1, 1, order="F")), start)
        return system_of(self, function, column, changes, int(not is_octave))


def matrix_in_text(outer: Interpreter, text: Value = None, *others: Value) -> Array:
    """A matrix that R's Matlab2R or numpy's matrix reads from text such as "0 2; 0.5 0"."""
    statements = parse_matlab(f"[{text.strip().strip('[]')}]") if isinstance(text, str) and not others else []
    if len(statements) != 1 or names_under(*statements):
        raise Unknown("it reads a matrix from text that is not understood")
    inner = Matlab()
    inner.maths, inner.line = outer.maths, outer.line
    return Array(table(known(inner.value(statements[0]))))
