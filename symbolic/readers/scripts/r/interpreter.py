"""Following R. Its values are copied, so a call can change only what <<- reaches."""

from __future__ import annotations

import ast
import string
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from symbolic.readers.scripts.arithmetic import SIGNS
from symbolic.readers.scripts.functions import PI, Call, matched
from symbolic.readers.scripts.grammar import Digits, Function, Node, Operation, Unparsed, names_under
from symbolic.readers.scripts.interpreter import Arguments, Interpreter, Jump
from symbolic.readers.scripts.matlab.interpreter import matrix_in_text
from symbolic.readers.scripts.r import functions, parts
from symbolic.readers.scripts.r.functions import BUILTINS, simple, vector
from symbolic.readers.scripts.r.syntax import Block, Element, OuterAssign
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
    Promise,
    Record,
    Unknown,
    Value,
    array_of,
    data_of,
    known,
)

_CONSTANTS = {
    "TRUE": TRUE, "T": TRUE, "FALSE": FALSE, "F": FALSE, "NULL": None, "NA": MISSING, "NA_real_": MISSING,
    "NaN": MISSING, "pi": PI, "letters": Array(array_of(list(string.ascii_lowercase))),
    "LETTERS": Array(array_of(list(string.ascii_uppercase))),
}  # fmt: skip
# These can assign to any variable.
_RUNNING = (
    "source", "sys.source", "load", "list2env", "assign", "delayedAssign", "makeActiveBinding", "fix", "parse", "eval",
    "evalq", "eval.parent", "globalenv", "environment", "parent.frame", "sys.frame", ".GlobalEnv",
)  # fmt: skip
_BY_REFERENCE = ("data", "setDT", "setnames", "set", "setattr", "setorder")  # These change the variable that they name.
_FORCED = ("events", "forcings", "rootfunc", "rootfun", "lags")


class _Quoted(NamedTuple):
    """An element of what expression() gives: a formula that waits for its values."""

    formula: Node


def _unnamed(argument: Node) -> tuple[str, Node]:
    return (argument.arg or "", argument.value) if isinstance(argument, ast.keyword) else ("", argument)


class R(Interpreter):
    """The interpreter for R."""

    language = Language.R
    solvers = ("ode", "lsoda", "lsode", "lsodes", "lsodar", "vode", "radau", "rk", "rk4", "euler", "dede", "runsteady")

    def form(self, node: Node) -> Value:
        """The value of a node that is R's own."""
        match node:
            case Digits():
                return self.maths.typed(node.text, float(node.text))
            case ast.Constant(text):
                return text
            case ast.Slice():
                return slice(None)
            case ast.Name(name):
                return self.variable(name)
            case Block():
                return self.run(node.body)
            case Function():
                return self.define(Closure(node, self.frame))
            case Operation():
                return self.operation(node.sign, node.operands)
            case ast.BoolOp():
                return self.logical(node)
            case ast.Attribute(base) | ast.Subscript(base):
                whole = self.value(base)
                return self.taker(node)[0](whole)
            case ast.Call(function, arguments):
                return self.call_of(function, arguments)
            case Unparsed():
                return self.pass_over(node, _RUNNING)
        raise Unknown("it has a form that is not followed")

    def value(self, node: Node) -> Value:
        """The value of a node, which may be an assignment with <<-."""
        if not isinstance(node, OuterAssign):
            return super().value(node)
        value = self.value(node.value)
        self.update(node.targets[0], lambda _: value, self.frame.parent or self.top, is_outer=True)
        return value

    def variable(self, name: str) -> Value:
        """The value of a name. An argument is worked out when it is first used."""
        frame = self.frame.owner(name)
        if frame is None and name in _CONSTANTS:
            return _CONSTANTS[name]
        if frame is None and name in ("Inf", *_RUNNING):
            cause = Unknown(f"it uses {name}")
            return self.forget(cause) if name == ".GlobalEnv" else self.placed(cause)
        if frame and isinstance(promise := frame.variables[name], Promise):
            frame.variables[name] = self.placed(Unknown(f"the argument {name} needs itself"))
            with self.within(promise.frame):
                frame.variables[name] = self.argument(name, self.value(promise.node))
        return self.lookup(name)

    def operation(self, sign: str, operands: Sequence[Node]) -> Value:
        """The value of an operator, which the script may have defined itself."""
        if function := self.own_function(sign):
            return self.call(function, [("", Promise(one, self.frame)) for one in operands])
        if sign not in (*SIGNS, ":", "%*%", "!"):
            return self.unknown_call(sign, operands)
        values = [self.value(one) for one in operands]
        if sign == "%*%":
            return self.product(*values, partial(functions.matrix_product, self.maths))  # type: ignore[call-arg]
        if sign == ":":
            return simple(self.attempt(partial(functions.colon, self.maths), *values))
        values = values if len(values) > 1 else [ZERO, *values]
        return self.attempt(partial(functions.operate, self.maths, "==" if sign == "!" else sign), *values)

    def items(self, value: Value) -> Iterable[Value]:
        """The elements that a loop goes through."""
        self.maths.require_single(array_of([]) if isinstance(value, Record) else vector(value).data)
        return functions.elements(value)

    # Parts, and assignment

    def taker(self, node: Node) -> tuple[Callable[[Value], Value], Callable[[Value, Value], Value]]:
        """How to take from a whole the part that a node stands for, and how to put another in its place."""
        maths = self.maths
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", "")
            name = name if len(node.args) == 1 and not self.own_function(f"{name}<-") else ""
            return (
                lambda whole: self.builtin(name, [("", whole)]) if name in BUILTINS else self.not_followed(name, []),
                lambda whole, value: self.attempt(lambda one: parts.with_attribute(maths, name, one, value), whole),
            )
        given = [("", node.attr)] if isinstance(node, ast.Attribute) else self.arguments(node.slice)
        indices, drops = [one for name, one in given if name != "drop"], dict(given).get("drop", TRUE)
        is_element = isinstance(node, ast.Attribute | Element)

        def take(whole: Value, drop: Value, *indices: Value) -> Value:
            if isinstance(node, ast.Attribute) and not isinstance(whole, Record):
                raise Unknown(f"it takes ${node.attr} of something that is not known to be a list")
            if is_element:
                return parts.element(maths, whole, indices)
            return parts.part(maths, whole, indices, drops=self.truth(drop))

        def put(whole: Value, value: Value) -> Value:
            whole = Record([], []) if whole is None and isinstance(node, ast.Attribute) else whole
            if isinstance(node, ast.Attribute) and isinstance(whole, Array):
                return self.placed(Unknown("it turns a vector into a list"))
            if self.loops and not self.doubt:
                value = self.observer.written(_root(node), value, is_part=True)
            replaced = parts.with_element if is_element else parts.with_part
            changed = self.attempt(lambda one, *indices: replaced(maths, one, indices, value), whole, *indices)
            return changed.aliasing(changed, value) if isinstance(changed, Unknown) else changed

        return lambda whole: self.attempt(take, whole, drops, *indices), put

    def assign(self, target: Node, value: Value) -> None:
        """Give a value to a variable or to a part of one."""
        self.update(target, lambda _: value, self.frame)

    def update(
        self,
        target: Node,
        change: Callable[[Callable[[], Value]], Value],
        frame: Frame,
        *,
        is_outer: bool = False,
        is_edit: bool = False,
    ) -> None:
        """Give a target what `change` makes of its present value, which is worked out only if that asks for it."""
        if isinstance(target, ast.Name | ast.Constant):
            name = _root(target)

            def present() -> Value:
                with self.within(frame):
                    return self.variable(name)

            value, owner = change(present), (frame.owner(name) or self.top) if is_outer else frame
            if isinstance(value, Closure) and not value.node.name:
                value.node.name = name
            self.bind(name, value, owner, is_edit=is_edit)
        elif isinstance(target, ast.Attribute | ast.Subscript) or (isinstance(target, ast.Call) and target.args):
            take, put = self.taker(target)

            def changed(present: Callable[[], Value]) -> Value:
                whole = present()
                return put(whole, change(lambda: take(whole)))

            inner = _unnamed(target.args[0])[1] if isinstance(target, ast.Call) else target.value
            self.update(inner, changed, frame, is_outer=is_outer, is_edit=True)
        else:
            self.forget(Unknown("its left side is not understood"), names_under(target))

    # Calls

    def own_function(self, name: str) -> Closure | None:
        """A call passes over the variables of its name that are no functions."""
        frame = self.frame.owner(name)
        while frame:
            with self.within(frame):
                value = self.variable(name) if isinstance(frame.variables[name], Promise) else frame.variables[name]
            if isinstance(value, Closure):
                return value
            if isinstance(value, Unknown) and any(isinstance(one, Closure) for one in value.aliases):
                raise self.not_followed(name, [], callee=value)
            frame = frame.parent and frame.parent.owner(name)
        return None

    def arguments(self, written: Sequence[Node]) -> list[tuple[str, Value]]:
        """The arguments of a call, each with its name or ""."""
        return [(name, self.value(node)) for name, node in map(_unnamed, written)]

    def enter(self, function: Closure, arguments: Arguments | Unknown) -> None:
        """Give a function's parameters their arguments, matched by name and then by position."""
        names = function.node.parameters
        if isinstance(arguments, Unknown):
            self.frame.variables.update(dict.fromkeys(names, arguments))
            self.in_doubt(arguments, *(partial(self.value, one) for one in function.node.defaults.values()))
            return
        found, rest = matched(names[: names.index("...")] if "..." in names else names, arguments)
        if rest and "..." not in names:
            raise Unknown(f"it gives {function.node.name or 'a function'} an argument that it does not take")
        found |= {name: value for name, value in rest if name in names}
        for name in names:
            given = found.get(name, slice(None))
            if isinstance(given.node if isinstance(given, Promise) else given, slice | ast.Slice):
                default = function.node.defaults.get(name)
                missing = Unknown(f"the argument {name} is not given", self.line)
                given = Promise(default, self.frame) if default else missing
            if isinstance(given, Promise) and isinstance(given.node, Digits):  # Later, in a loop, it would get no name.
                given = self.value(given.node)
            self.frame.variables[name] = given if isinstance(given, Promise) else self.argument(name, given)
        if dots := [self.kept(value) for name, value in rest if name not in names]:
            self.frame.variables["..."] = self.placed(Unknown("it passes arguments on as ...")).aliasing(*dots)

    def kept(self, value: Value) -> Value:
        """The value of a promise that may be kept, or never be asked for."""
        if not isinstance(value, Promise):
            return value
        with self.within(value.frame):
            return self.in_doubt(Unknown("it has an argument that may not be used"), partial(self.value, value.node))[0]

    def may_call(self, function: Closure, cause: Unknown, arguments: Value) -> Unknown:
        """The Unknown that comes of a function which code that is not followed may call."""
        return super().may_call(
            function, cause, [*map(self.kept, arguments)] if isinstance(arguments, list) else arguments
        )

    def call_of(self, function: Node, written: Sequence[Node]) -> Value:
        """The value of a call."""
        name = function.id if isinstance(function, ast.Name) else ""
        try:
            callee = self.own_function(name) if name else self.value(function)
        except Unknown as unknown:
            callee = unknown
        if isinstance(callee, Closure):
            return self.call(callee, [(own, Promise(node, self.frame)) for own, node in map(_unnamed, written)])
        if name and callee is None and (special := getattr(self, f"_call_{name.replace('.', '_')}", None)):
            return special(written)
        if name in BUILTINS and callee is None:
            return self.builtin(name, self.arguments(written))
        return self.unknown_call(name, written, callee)

    def builtin(self, name: str, arguments: Arguments) -> Value:
        """The value of one of the functions that are followed."""
        given = [
            (own, None if own.lower().endswith("dimnames") and isinstance(one, Unknown) else one)
            for own, one in arguments
        ]
        return simple(self.attempt(lambda *_: BUILTINS[name](Call(self.maths, given)), *(one for _, one in given)))

    def unknown_call(self, name: str, written: Sequence[Node], callee: Value = None) -> Unknown:
        """The Unknown that a function which is not followed returns.

        It may work its arguments out any number of times, so their effects are in doubt, but not their values.
        """
        cause, arguments = Unknown(f"it has a call of {name or 'a function'}, which is not followed"), []
        for own, node in map(_unnamed, written):
            inside, followed = list(_outside_functions(node)), self.followed
            jumps = any(
                isinstance(one, ast.Break | ast.Continue) or getattr(one, "id", "") == "return" for one in inside
            )
            arguments.append((own, self.maybe(cause, partial(self.value, node)) if jumps else self.value(node)))
            if not self.doubt and (self.followed != followed or any(isinstance(one, ast.Assign) for one in inside)):
                self.is_repeating = True
                self.in_doubt(cause, partial(self.value, node))
                self.is_repeating = False
        if name in _RUNNING:
            self.forget(cause)
        elif name in _BY_REFERENCE:
            self.forget(cause, [_root(one) for one in written[:1] if isinstance(one, ast.Name | ast.Constant)])
        return self.not_followed(name, arguments, [_unnamed(one)[1] for one in written], callee)

    def _call_return(self, written: Sequence[Node]) -> None:
        self.jump(ast.Return, self.value(written[0]) if written else None)

    def _call_expression(self, written: Sequence[Node]) -> Value:
        return Record(["" for _ in written], [_Quoted(_unnamed(one)[1]) for one in written])

    def _call_Matlab2R(self, written: Sequence[Node]) -> Value:
        return self.attempt(partial(matrix_in_text, self), *(value for _, value in self.arguments(written)))

    def _call_list(self, written: Sequence[Node]) -> Value:
        arguments = self.arguments(written)
        if any(getattr(one, "id", "") == "..." for one in written):
            return self.not_followed("list", arguments)
        return Record([name for name, _ in arguments], [value for _, value in arguments])

    def _call_data_frame(self, written: Sequence[Node], *, sees_columns: bool = False) -> Value:
        """A data frame among the arguments gives all its columns. Where they are seen, a later one may replace one."""
        names, columns = list[str](), list[Value]()
        with self.within(Frame(self.frame) if sees_columns else self.frame):
            for name, node in map(_unnamed, written):
                if name in ("stringsAsFactors", "row.names", "check.names"):
                    continue
                value = self.value(node)
                is_frame = isinstance(value, Record) and value.is_frame and not name
                may_be_frame = isinstance(value, Unknown) and sees_columns
                names += value.names if is_frame else [name or ("" if may_be_frame else getattr(node, "id", ""))]
                columns += value.values if is_frame else [value]
                if sees_columns:
                    self.frame.variables.update(zip(names, columns, strict=True))
                    names, columns = list(self.frame.variables), list(self.frame.variables.values())
        nameless = (column for name, column in zip(names, columns, strict=True) if not name)
        return self.attempt(lambda *_: functions.frame_of(self.maths, names, columns), *nameless)

    def _call_tibble(self, written: Sequence[Node]) -> Value:
        return self._call_data_frame(written, sees_columns=True)

    def _call_mutate(self, written: Sequence[Node]) -> Value:
        names = [name for name, _ in map(_unnamed, written)]
        if not names or names[0] or not all(name and name[0] != "." for name in names[1:]):
            return self.unknown_call("mutate", written)
        return self._call_tibble(written)

    def _call_rm(self, written: Sequence[Node]) -> None:
        if all(isinstance(one, ast.Name | ast.Constant) for one in written):
            self.unbind(map(_root, written))
        elif len(written) == 1 and getattr(getattr(_unnamed(written[0])[1], "func", None), "id", "") == "ls":
            self.unbind(self.frame.variables)
        else:
            self.forget(Unknown("it removes variables in a way that is not followed"))

    def _call_attach(self, written: Sequence[Node]) -> None:
        """The fields are seen only where the script has no variable of the same name."""
        fields = self.attempt(self.scope_of, *(value for _, value in self.arguments(written[:1])), self.top.parent)
        if isinstance(fields, Frame):
            self.top.parent = fields
        elif self.top.parent:
            self.top.parent.variables = dict.fromkeys(self.top.parent.variables, fields)

    def scope_of(self, fields: Value, parent: Frame | None) -> Frame:
        """A frame whose variables are the fields of a list, as `with` makes."""
        if not isinstance(fields, Record):
            raise Unknown("it takes its rates from a list that is not known")
        pairs = zip(fields.names, fields.values, strict=True)
        return Frame(parent, dict(reversed([(name, self.argument(name, value)) for name, value in pairs if name])))

    def _in_scope(self, fields: Value, formula: Node) -> Value:
        """A return there ends only the formula."""
        frame = self.attempt(self.scope_of, fields, self.frame)
        try:
            with self.within(known(frame)):
                return self.value(formula)
        except Jump as jump:
            if jump.kind is not ast.Return:
                raise
            if not jump.uncertain:
                return jump.value
            frame = jump.uncertain
        except Unknown:
            pass
        with self.within(Frame(self.frame)):
            value, jumps = self.in_doubt(frame, partial(self.value, formula))
        return value.aliasing(value, fields, *(jump.value for jump in jumps))

    def _call_with(self, written: Sequence[Node]) -> Value:
        found, rest = matched(("data", "expr"), list(map(_unnamed, written)))
        if rest or len(found) < 2:
            return self.unknown_call("with", written)
        return self._in_scope(self.value(found["data"]), found["expr"])

    def _call_lapply(self, written: Sequence[Node]) -> Value:
        found, rest = matched(("X", "FUN"), list(map(_unnamed, written)))
        name = getattr(found.get("FUN"), "id", "")
        is_library = name and name != "eval" and not self.frame.owner(name)
        if len(found) < 2 or is_library or any(own in ("simplify", "USE.NAMES") for own, _ in rest):
            return self.unknown_call("lapply", written)
        over, others = self.value(found["X"]), [(own, self.value(node)) for own, node in rest]
        if name == "eval" and isinstance(over, Record) and all(isinstance(one, _Quoted) for one in over.values):
            values = [self._in_scope(others[0][1] if others else Record([], []), one.formula) for one in over.values]
            return Record(["" for _ in values], values)
        function = self.value(found["FUN"])
        if not isinstance(function, Closure):
            return self.not_followed("lapply", [("", over), ("", function), *others])
        values = self.collect(over, lambda item: self.call(function, [("", item), *others]))
        return self.attempt(lambda whole, items: Record(functions.names_of(whole), items), over, values)

    def _call_sapply(self, written: Sequence[Node]) -> Value:
        def simplified(results: Record) -> Value:
            lengths = {data_of(one).size for one in results.values}
            if len(lengths) != 1:
                raise Unknown("it gives results of different lengths")
            if lengths == {1}:
                return BUILTINS["unlist"](Call(self.maths, [("", results)]))
            columns = (Array(data_of(one).flatten("F")) for one in results.values)
            return BUILTINS["cbind"](Call(self.maths, list(zip(results.names, columns, strict=True))))

        return simple(self.attempt(simplified, self._call_lapply(written)))

    def rule_given_to(self, solver: str, arguments: Arguments) -> System:
        """The system of equations in a call of a solver."""
        found, rest = matched(("y", "times", "func", "parms"), arguments)
        if option := next((name for name, _ in rest if name in _FORCED), "lags" if solver == "dede" else ""):
            raise Unknown(f"it has {option}, which a flow cannot have")
        start, function = self.attempt(vector, found.get("y")), known(found.get("func"))
        own = function.node.parameters if isinstance(function, Closure) else []
        extras = [("", found.get("parms")), *(pair for pair in rest if pair[0] in own)]

        def changes(time: Value, state: Array) -> Value:
            result = known(self.call(function, [("", time), ("", simple(state)), *extras]))
            if not isinstance(result, Record) or not result.values:
                raise Unknown("its function gives no list")
            return result.values[0]

        is_map = dict(rest).get("method") == "iteration"
        return system_of(self, function, start, changes, 1, is_map=is_map)


def _root(target: Node) -> str:
    """The variable of which a target is a part."""
    while isinstance(target, ast.Attribute | ast.Subscript):
        target = target.value
    return str(target.value) if isinstance(target, ast.Constant) else getattr(target, "id", "")


def _outside_functions(node: Node) -> Iterable[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += () if isinstance(node, Function) else ast.iter_child_nodes(node)
