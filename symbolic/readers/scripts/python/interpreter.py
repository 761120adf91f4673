"""Following Python, with numpy, sympy and pandas."""

from __future__ import annotations

import ast
import builtins
import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from types import ModuleType

import numpy as np
import sympy

from symbolic.readers.scripts.arithmetic import Named
from symbolic.readers.scripts.functions import PI, Call, by_numpy
from symbolic.readers.scripts.grammar import Function, Node
from symbolic.readers.scripts.interpreter import Arguments, Interpreter
from symbolic.readers.scripts.matlab.interpreter import matrix_in_text
from symbolic.readers.scripts.python import arrays
from symbolic.readers.scripts.python.arrays import Library
from symbolic.readers.scripts.python.functions import (
    BUILTINS,
    DRAWING,
    METHODS,
    PURE_MODULES,
    VIEWING,
    frame_with,
    items_of,
)
from symbolic.readers.scripts.python.sharing import Spoilt, changes_nothing, fresh
from symbolic.readers.scripts.python.syntax import function_of, in_scope
from symbolic.readers.scripts.sources import Language
from symbolic.readers.scripts.systems import System, system_of
from symbolic.readers.scripts.values import (
    MISSING,
    Array,
    Closure,
    Frame,
    Number,
    Record,
    Sort,
    Unknown,
    Value,
    aliases_of,
    fields_of,
    known,
    number_of,
    reached_from,
)

_SIGNS = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^", ast.MatMult: "@", ast.Mod: "%",
    ast.FloorDiv: "//", ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
    ast.USub: "-", ast.UAdd: "+",
}  # fmt: skip
# What a name stands for in a piece of code that lacks its imports.
_CUSTOMARY = {
    "np": "numpy", "numpy": "numpy", "sp": "sympy", "sympy": "sympy", "scipy": "scipy", "pd": "pandas", "math": "math",
    "plt": "matplotlib.pyplot", "la": "numpy.linalg", "LA": "numpy.linalg", "linalg": "numpy.linalg",
    "Matrix": "sympy.Matrix", "display": "IPython.display", "odeint": "scipy.integrate.odeint",
    "solve_ivp": "scipy.integrate.solve_ivp", "leslie": "scipy.linalg.leslie",
}  # fmt: skip
_STARRED: dict[str, ModuleType] = {
    "numpy": np,
    "pylab": np,
    "scipy": np,
    "sympy": sympy,
    "math": math,
    "numpy.linalg": np.linalg,
}
_E = Number(sympy.E, math.e)
_CONSTANTS = {"numpy.nan": MISSING, "numpy.newaxis": None, "numpy.pi": PI, "math.pi": PI, "numpy.e": _E, "math.e": _E}
_RUNNING = ("exec", "eval", "globals", "locals", "vars")


def _library(name: str) -> Value:
    """Old scipy and pylab have numpy's functions as their own."""
    name = re.sub(
        r"^(?:scipy|pylab|matplotlib\.pylab)\.(\w+)$",
        lambda one: f"numpy.{one[1]}" if hasattr(np, one[1]) and one[1] != "linalg" else one[0],
        name,
    )
    return _CONSTANTS[name] if name in _CONSTANTS else Library(re.sub(r"^pylab\.", "matplotlib.", name))


class Python(Interpreter):
    """The interpreter for Python."""

    language = Language.PYTHON
    solvers = ("odeint", "solve_ivp")

    def __init__(self) -> None:
        super().__init__()
        self.spoilt = Spoilt()
        self.starred: list[str] = []
        self._definitions: dict[Node, Function] = {}

    def current(self, value: Value) -> Value:
        """A value as it is now, which is unknown if a change that was not followed may have reached it."""
        return self.spoilt.current(value)

    def shared_through(self, *values: Value) -> Iterable[Value]:
        """The values themselves, since an assignment shares them."""
        return values

    def spoil(self, values: Iterable[Value], cause: Unknown) -> None:
        """Make some values unknown under every name."""
        self.spoilt.add(list(values), self.placed(cause))
        self.wrote(cause)
        self.observer.changed_in_place()

    def form(self, node: Node) -> Value:
        """The value of a node that is Python's own."""
        match node:
            case ast.Constant(int() | float() as value) if not isinstance(value, bool):
                return self.maths.typed(repr(value), value)
            case ast.Constant(value) if not isinstance(value, complex | bytes):
                return number_of(value) if isinstance(value, bool) else value
            case ast.Name(name):
                return self.variable(name)
            case ast.List(parts) | ast.Tuple(parts):
                values = self.unpacked(parts)
                return tuple(values) if isinstance(node, ast.Tuple) and isinstance(values, list) else values
            case ast.Dict(keys, values) if all(keys):
                pairs = [(self.value(key), self.value(value)) for key, value in zip(keys, values, strict=True)]
                return fresh(self.attempt(lambda: {self.key(key): value for key, value in pairs}), [pairs])
            case ast.Slice(lower, upper, step):
                ends = [end and self.value(end) for end in (lower, upper, step)]
                return self.attempt(
                    lambda: slice(*(None if end is None else arrays.integer(self.maths, end) for end in ends))
                )
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _SIGNS:
                return self.operate(_SIGNS[type(sign)], self.value(left), self.value(right))
            case ast.Compare(left, [ast.Is() | ast.IsNot() as sign], [ast.Constant(None)]):
                wants_none = isinstance(sign, ast.Is)
                return fresh(self.attempt(lambda one: number_of((one is None) == wants_none), self.value(left)))
            case ast.UnaryOp(ast.Not(), operand):
                return self.choose(self.value(operand), lambda: number_of(False), lambda: number_of(True))
            case ast.UnaryOp(sign, operand) if type(sign) in _SIGNS:
                factor, value = number_of(-1 if isinstance(sign, ast.USub) else 1), self.value(operand)
                return self.operate("*", factor, None if type(value) is list else value)
            case ast.BoolOp(sign, [first, *rest]):
                others = partial(self.value, ast.BoolOp(sign, rest) if len(rest) > 1 else rest[0])
                return self.short_circuit(self.value(first), others, is_and=isinstance(sign, ast.And))
            case ast.IfExp(test, body, orelse):
                return self.choose(self.value(test), partial(self.value, body), partial(self.value, orelse))
            case ast.ListComp(item, [first, *others]) | ast.GeneratorExp(item, [first, *others]) if not others:
                return self.comprehension(item, first)
            case ast.Attribute(base, name):
                return self.attribute(self.value(base), name)
            case ast.Subscript(base, index):
                return self.item(self.value(base), self.value(index))
            case ast.Call():
                return self.call_of(node)
            case ast.Lambda():
                return self.closure(node)
        return self.statement(node)

    def statement(self, node: Node) -> Value:
        """Follow a statement. One that is not understood gives an Unknown."""
        match node:
            case ast.AugAssign():
                self.augment(node)
            case ast.AnnAssign(target, _, value) if value:
                self.assign(target, self.value(value))
            case ast.FunctionDef(name):
                self.bind(name, self.closure(node))
            case ast.Import(aliases):
                for alias in aliases:
                    own = alias.asname or alias.name.partition(".")[0]
                    self.frame.variables[own] = _library(alias.name if alias.asname else own)
            case ast.ImportFrom(module, aliases):
                self.import_from(module or "", aliases)
            case ast.Global(names) | ast.Nonlocal(names):
                for name in names:
                    if self.frame is not self.top:
                        self.frame.variables.pop(name, None)
                    self.frame.outer[name] = (isinstance(node, ast.Nonlocal) and self.frame.owner(name)) or self.top
            case ast.Delete(targets) if all(isinstance(target, ast.Name) for target in targets):
                self.unbind(target.id for target in targets)  # type: ignore[attr-defined]
            case ast.With(items, body):
                for item in items:
                    manager = self.value(item.context_expr)
                    if item.optional_vars:
                        self.assign(item.optional_vars, self.placed(Unknown("it is given by with")).aliasing(manager))
                self.run(body)
            case ast.Pass() | ast.AnnAssign():
                pass
            case _:
                return self.not_on_the_list(node)
        return None

    def not_on_the_list(self, node: Node) -> Unknown:
        """Any other node is gone through in doubt, and whatever it binds or stores into becomes unknown."""
        kind = "statement" if isinstance(node, ast.stmt) else "form"
        cause = self.placed(Unknown(f"it is a {kind} that is not followed"))

        def visit(child: Node) -> Value:
            if isinstance(getattr(child, "ctx", None), ast.Store | ast.Del):
                return self.assign(child, cause.aliasing(*reached_from(*seen)))
            if name := getattr(child, "name", None) if isinstance(child, ast.pattern | ast.ExceptHandler) else None:
                self.bind(name, cause)
            return self.value(child) if isinstance(child, ast.expr | ast.stmt) else each(child)

        def each(parent: Node) -> None:
            seen.extend([visit(child) for child in ast.iter_child_nodes(parent)])

        seen: list[Value] = []
        is_scope = isinstance(node, ast.ClassDef | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp)
        with self.within(Frame(self.frame) if is_scope else self.frame):
            self.maybe(cause, *[partial(each, node)] * (1 if self.doubt or not is_scope else 2))
            seen += self.frame.variables.values() if is_scope else ()
        is_new = isinstance(node, ast.JoinedStr | ast.Compare | ast.BinOp | ast.UnaryOp)
        value = fresh(cause, *seen) if is_new else cause.aliasing(*seen)
        if isinstance(node, ast.ClassDef | ast.AsyncFunctionDef):
            self.bind(node.name, value)
        return value

    def import_from(self, module: str, aliases: Sequence[ast.alias]) -> None:
        """Bind the names of a `from` import."""
        for alias in aliases:
            if alias.name != "*":
                self.frame.variables[alias.asname or alias.name] = _library(f"{module}.{alias.name}")
            elif module in _STARRED or module.startswith((*PURE_MODULES, "scipy")):
                self.starred.append(module)
                self.unbind(name for name in self.frame.variables if hasattr(_STARRED.get(module), name))
            else:
                own = [name for name, value in self.frame.variables.items() if not isinstance(value, Library)]
                self.forget(Unknown("it has an import, which is not followed"), own)

    def variable(self, name: str, *, is_called: bool = False) -> Value:
        """The value of a name: a variable, something imported, or a builtin."""
        if self.frame.owner(name):
            return self.lookup(name)
        for module in reversed(self.starred):
            if name in getattr(_STARRED.get(module), "__all__", dir(_STARRED.get(module))) and not name.startswith("_"):
                return _library(f"{module}.{name}")
        if name == "__name__":
            return "__main__"
        if name in _CUSTOMARY or hasattr(builtins, name):
            return Library(_CUSTOMARY.get(name, f"builtins.{name}"))
        if not is_called:
            return self.lookup(name)
        others = [module for module in self.starred if module not in _STARRED or module == "pylab"]
        return _library(f"{others[-1] if others else 'numpy'}.{name}")

    def truth(self, value: Value) -> bool:
        """Whether a value counts as true."""
        return bool(value) if value is None or type(value) in (str, list, tuple, dict) else super().truth(value)

    def items(self, value: Value) -> Iterable[Value]:
        """They are taken as the loop comes to them, since its body may change them."""
        items = items_of(self.maths, value)
        is_live = isinstance(value, Array) and value.data.ndim == 1
        return (self.current(value.data[place] if is_live else item) for place, item in enumerate(items))

    def key(self, value: Value) -> str | int:
        """A value as the key of a dict."""
        return value if isinstance(value, str) else arrays.integer(self.maths, value)

    def unpacked(self, parts: Sequence[Node]) -> Value:
        """A list of the values, with those of each starred one in its place."""
        values: list[Value] = []
        failure = None
        for part in parts:
            value = self.value(part.value if isinstance(part, ast.Starred) else part)
            items = self.attempt(partial(items_of, self.maths), value) if isinstance(part, ast.Starred) else [value]
            failure = items if isinstance(items, Unknown) else failure
            values += [value] if isinstance(items, Unknown) else items
        return failure.aliasing(*reached_from(values)) if failure else values

    def comprehension(self, item: Node, clause: ast.comprehension) -> Value:
        """The list that a comprehension of one clause makes."""
        over = self.value(clause.iter)

        def work(value: Value) -> Value:
            self.assign(clause.target, value)
            test = self.value(ast.BoolOp(ast.And(), [ast.Constant(True), *clause.ifs, ast.Constant(True)]))
            return self.choose(test, lambda: [self.value(item)], list)

        with self.within(Frame(self.frame)):
            found = self.collect(over, work)
        joined = self.attempt(lambda groups: [value for group in groups for value in known(group)], found)
        return fresh(joined, found)

    def operate(self, sign: str, left: Value, right: Value) -> Value:
        """The value of a binary operator."""
        left, right = self.spoilt.within(left), self.spoilt.within(right)
        is_scaling = isinstance(left, Number) or isinstance(right, Number)
        is_algebra = (arrays.is_algebraic(left) or arrays.is_algebraic(right)) and not is_scaling
        if sign == "@" or (sign == "*" and is_algebra):
            return fresh(self.product(left, right, partial(arrays.matrix_product, self.maths)))
        value = self.attempt(partial(arrays.operate, self.maths, sign), left, right)
        return fresh(value, left, right) if sign in "+*" else fresh(value)  # Those two also join lists.

    # Parts, and assignment

    def attribute(self, whole: Value, name: str) -> Value:
        """The value of an attribute."""
        if isinstance(whole, Library):
            return _library(f"{whole.name}.{name}")
        if isinstance(whole, Record) and name in whole.names:
            return self.item(whole, name)
        if isinstance(whole, Array) and (value := arrays.attribute(whole, name)) is not None:
            return value
        cause = whole if isinstance(whole, Unknown) else Unknown(f"it uses {name}, which is not followed", self.line)
        return cause.aliasing(*(() if name in ("shape", "size") else reached_from(whole)))

    def item(self, whole: Value, index: Value) -> Value:
        """The value of a subscript."""

        def taken(whole: Value, index: Value) -> Value:
            if isinstance(whole, Array):
                return arrays.part(self.maths, whole, index)
            if isinstance(whole, Record) and isinstance(index, str):
                return whole.field(index)
            if isinstance(whole, dict) and self.key(index) in whole:
                return whole[self.key(index)]
            if type(whole) not in (list, tuple):
                self.maths.require_single(np.array([whole if isinstance(whole, Number) else None]))
                raise Unknown("it takes a part that is not there, or is not followed")
            return by_numpy(whole.__getitem__, index if isinstance(index, slice) else arrays.integer(self.maths, index))

        value = self.attempt(taken, whole, self.spoilt.within(index))
        is_element = not self.doubt and any(value is one for _, one in fields_of(whole))
        if isinstance(value, Unknown) and not is_element:
            return value.aliasing(*reached_from(whole))
        return self.current(value)

    def assign(self, target: Node, value: Value) -> None:
        """Give a value to a name, a tuple of targets, a subscript or an attribute."""
        match target:
            case ast.Name(name):
                self.bind(name, value)
            case ast.Tuple(targets) | ast.List(targets):
                items = self.attempt(lambda whole: list(self.items(whole)), value)
                if isinstance(items, Unknown) or len(items) != len(targets) or ast.Starred in map(type, targets):
                    misfit = Unknown("it unpacks in a way that is not followed", self.line)
                    cause = items if isinstance(items, Unknown) else misfit
                    items = [cause.aliasing(*reached_from(value)) for _ in targets]
                for one, item in zip(targets, items, strict=True):
                    self.assign(one.value if isinstance(one, ast.Starred) else one, item)
            case ast.Subscript(base, index):
                whole, key = self.value(base), self.value(index)
                if isinstance(whole, Record) and isinstance(base, ast.Name) and isinstance(key, str) and not self.doubt:
                    changed = self.attempt(lambda: frame_with(self.maths, whole, {key: self.spoilt.within(value)}))
                    self.spoil([whole], Unknown("it changes a data frame that another name shares"))
                    self.bind(base.id, changed, self.frame.owner(base.id), is_edit=True)
                else:
                    self.store(whole, key, value, getattr(base, "id", ""))
            case ast.Attribute(base, name):
                self.lose(self.value(base), value, Unknown(f"it sets {name}, which is not followed"))

    def lose(self, whole: Value, value: Value, cause: Unknown) -> None:
        """A whole is changed in a way that is not followed, and may now hold the value."""
        self.spoil(aliases_of(whole), cause)
        if aliases_of(value) and not isinstance(whole, Array):
            for holder in (whole, *map(self.current, aliases_of(whole))):
                if isinstance(holder, Unknown):
                    holder.aliases.append([value])

    def store(self, whole: Value, index: Value, value: Value, name: str) -> None:
        """An index of None stands for the end of a list."""

        def put(whole: Value, index: Value) -> None:
            if isinstance(whole, Array):
                arrays.store(self.maths, whole, index, known(self.spoilt.within(value)))
            elif isinstance(whole, dict):
                whole[self.key(index)] = value
            elif isinstance(whole, list) and index is None:
                self.maths.spend(1)
                whole.append(value)
            elif isinstance(whole, list):
                by_numpy(whole.__setitem__, arrays.integer(self.maths, index), value)
            else:
                raise Unknown("it stores into something that is not followed")

        if self.loops and not self.doubt:
            value = self.observer.written(name or "x", value, is_part=True)
        elif isinstance(whole, dict) and isinstance(index, str):
            value = self.named(index, value)
        if failure := self.attempt(put, whole, self.spoilt.within(index)):
            self.lose(whole, value, self.doubt or failure)
            return
        self.wrote(value)
        self.observer.changed_in_place()
        if name and not self.loops and not isinstance(whole, dict):
            self.named(name, whole)

    def augment(self, node: ast.AugAssign) -> None:
        """An array or a list is changed where it is, and a number is replaced."""
        target, whole, index = node.target, None, None
        if isinstance(target, ast.Subscript):
            whole, index = self.value(target.value), self.value(target.slice)
        old, given = self.value(target) if whole is None else self.item(whole, index), self.value(node.value)
        new = self.placed(Unknown("it has an operator that is not followed"))
        if sign := _SIGNS.get(type(node.op)):
            new = self.operate(sign, old, given)
        if type(old) is not tuple and getattr(old, "sort", None) is not Sort.SYMPY and aliases_of(old):
            self.overwrite(old, new, given)
            new = self.current(old)
        if isinstance(target, ast.Subscript) and whole is not None:
            self.store(whole, index, new, getattr(target.value, "id", ""))
        else:
            self.assign(target, new)

    def overwrite(self, old: Value, new: Value, given: Value) -> None:
        """Give an array or a list the contents of `new`, which was worked out from it and from `given`."""
        if isinstance(old, Array) and isinstance(new, Array):
            is_same = new.data.shape == old.data.shape and arrays.type_of(new.data) is arrays.type_of(old.data)
            misfit = Unknown("it changes the type or the shape of an array in place, where numpy stops", self.line)
            plain = Array(old.data, sort=Sort.PANDAS if old.sort is Sort.PANDAS else Sort.ARRAY)
            self.store(plain, Ellipsis, new if is_same else misfit, "")
        elif type(old) is list and type(new) is list:
            old[:] = new
            self.observer.changed_in_place()
        else:
            other = Unknown("it changes a list in a way that is not followed")
            self.lose(old, given, new if isinstance(new, Unknown) else other)

    # Calls

    def closure(self, written: ast.FunctionDef | ast.Lambda) -> Value:
        """The function that a def or a lambda makes, or an Unknown if it is decorated or yields."""
        if written not in self._definitions:
            self._definitions[written] = function_of(written)
        node = self._definitions[written]
        function = Closure(node, self.frame, {name: self.value(default) for name, default in node.defaults.items()})
        decorators = [ast.unparse(one) for one in getattr(written, "decorator_list", ())]
        is_generator = any(isinstance(one, ast.Yield | ast.YieldFrom) for one in in_scope(node.body))
        if is_generator or not all(re.match(r"(?:\w+\.)?n?jit\b", one) for one in decorators):
            cause = Unknown(f"the function {node.name} is decorated or yields, which is not followed", self.line)
            return cause.aliasing(function)
        return self.define(function) if node.name else function

    def enter(self, function: Closure, arguments: Arguments | Unknown) -> None:
        """Give a function's parameters their arguments."""
        node, variables = function.node, self.frame.variables
        names = [name for name in node.parameters if name[0] != "*"]
        variables.update({name: Unknown(f"it uses {name} before it is set", self.line) for name in node.results})
        if isinstance(arguments, Unknown):
            for name in node.parameters:
                variables[name.lstrip("*")] = arguments.aliasing(arguments, (function.defaults or {}).get(name))
            return
        given = dict(zip(names, (value for name, value in arguments if not name), strict=False))
        named = {name: value for name, value in arguments if name and name in names and name not in given}
        values = {**(function.defaults or {}), **given, **named}
        if len(given) + len(named) < len(arguments) or len(values) < len(names):
            raise Unknown(f"it gives {node.name or 'a function'} arguments that do not fit it")
        variables.update({name: self.argument(name, value) for name, value in values.items()})
        for name in set(node.parameters) - set(names):
            variables[name[1:]] = Unknown(f"it uses {name}", self.line)

    def arguments(self, node: ast.Call) -> Arguments | Unknown:
        """The arguments of a call, each with its keyword or ""."""
        values, named = self.unpacked(node.args), [(one.arg, self.value(one.value)) for one in node.keywords]

        def joined(values: list[Value]) -> Arguments:
            pairs = [("", value) for value in values]
            for name, value in named:
                if not name and not (isinstance(known(value), dict) and all(isinstance(key, str) for key in value)):
                    raise Unknown("its arguments are not understood")
                pairs += [(name, value)] if name else value.items()
            return pairs

        try:
            return joined(known(values))
        except Unknown as unknown:
            return self.placed(unknown).aliasing(*reached_from(values, *(value for _, value in named)))

    def call_of(self, node: ast.Call) -> Value:
        """The value of a call."""
        name, owner = getattr(node.func, "attr", getattr(node.func, "id", "")), None
        if isinstance(node.func, ast.Attribute):
            owner = self.value(node.func.value)
            callee = self.attribute(owner, name) if isinstance(owner, Library) else None
        else:
            callee = self.variable(name, is_called=True) if name else self.value(node.func)
        arguments = self.arguments(node)
        if isinstance(callee, Closure):
            return self.call(callee, arguments)
        if isinstance(arguments, Unknown):
            arguments = [("", arguments)]
        if isinstance(callee, Library):
            return self.library_call(callee.name, arguments, node.args)
        if callee is None and isinstance(node.func, ast.Attribute):
            return self.method(owner, name, arguments, node.func.value)
        result = self.not_followed(name, arguments, node.args, callee)
        return self.unless_drawing(
            result, getattr(callee, "is_drawing", False), callee, *(value for _, value in arguments)
        )

    def unless_drawing(self, result: Unknown, is_drawing: bool, *given: Value) -> Unknown:
        """The result of a call that may change all that it is given, and give any of it back."""
        if is_drawing:
            return Unknown(result.cause, result.line, is_drawing=True)
        reached, result.is_drawing = list(reached_from(*given)), False
        self.spoil(reached, self.doubt or result)
        return result.aliasing(result, *reached)

    def listed(self, name: str, work: Value, arguments: Arguments, written: Sequence[Node]) -> Value:
        """A call of a library's function or of a method. `work` follows it, where it is on the list."""
        values, own = [value for _, value in arguments], name.rpartition(".")[2]
        call, is_drawing = Call(self.maths, arguments), name.startswith(DRAWING)
        if work:
            holds_unknowns = own in ("dict", "DataFrame") and not self.doubt
            value = self.attempt(lambda *_: work(call), *(() if holds_unknowns else map(self.spoilt.within, values)))
            if not isinstance(value, Unknown):
                return value
        else:
            value = self.not_followed(own, arguments, written)
        may_write = ("." not in name or name.startswith("numpy")) and any(map(aliases_of, values))  # Through `out`.
        if is_drawing or not (changes_nothing(name, call) or (work and not may_write)):
            return self.unless_drawing(value, is_drawing, *values)
        value.is_drawing = False
        return value.aliasing(value, *reached_from(*values)) if own in VIEWING else fresh(value, *values)

    def library_call(self, name: str, arguments: Arguments, written: Sequence[Node]) -> Value:
        """The value of a call of a library's function or a builtin."""
        values, is_plain = [value for _, value in arguments], not any(option for option, _ in arguments)
        if name.removeprefix("builtins.") in _RUNNING:
            cause = Unknown(f"it has a call of {name.removeprefix('builtins.')}, which is not followed")
            self.spoil(reached_from(*self.frame.variables.values(), *self.top.variables.values()), cause)
            return self.forget(cause)
        first, is_pair = values[0] if values else None, is_plain and len(values) == 2
        if name in ("numpy.dot", "numpy.matmul") and is_pair:
            return self.operate("@", *values)
        if name == "numpy.fill_diagonal" and is_pair and isinstance(first, Array) and first.data.ndim == 2:
            places = [number_of(place) for place in range(min(first.data.shape))]
            return self.store(Array(first.data), (places, places), values[1], "")
        if name in ("numpy.matrix", "numpy.mat") and isinstance(first, str):
            data = self.attempt(partial(matrix_in_text, self), first)
            kind = [("", Library("float" if re.search("[.eE]", first) else "int"))] if len(values) == 1 else []
            arguments = [("", data), *kind, *arguments[1:]]
        if name in ("sympy.symbols", "sympy.Symbol") and isinstance(first, str) and re.fullmatch(r"[\w, ]+", first):
            symbols = [self.maths.symbol(Named(word, None, self.line)) for word in re.findall(r"\w+", first)]
            return tuple(symbols) if len(symbols) != 1 else symbols[0]
        return self.listed(name, BUILTINS.get(name), arguments, written)

    def method(self, owner: Value, name: str, arguments: Arguments, written: Node) -> Value:
        """The value of a call of a method."""
        values, is_plain = [value for _, value in arguments], not any(option for option, _ in arguments)
        if name == "append" and len(values) == 1 and is_plain and not isinstance(owner, Array):
            return self.store(owner, None, values[0], getattr(written, "id", ""))
        if name == "dot" and len(values) == 1 and is_plain and getattr(owner, "sort", None) is not Sort.SYMPY:
            return self.operate("@", owner, values[0])
        if isinstance(owner, dict) and name in ("keys", "values", "items") and not arguments and not self.doubt:
            keys, held = items_of(self.maths, owner), list(owner.values())
            return {"keys": keys, "values": held, "items": list(zip(keys, held, strict=True))}[name]
        if isinstance(owner, Unknown) and owner.is_drawing:
            return self.unless_drawing(self.not_followed(name, arguments), True)
        is_followed = isinstance(owner, Array) or (name == "copy" and not isinstance(owner, Unknown))
        return self.listed(name, METHODS.get(name) if is_followed else None, [("", owner), *arguments], [written])

    def rule_given_to(self, solver: str, arguments: Arguments) -> System:
        """The system of equations in a call of a solver."""
        names = ("func", "y0", "t", "args") if solver == "odeint" else ("fun", "t_span", "y0")
        given = dict(zip(names, (value for name, value in arguments if not name), strict=False)) | dict(arguments)
        function, extras = known(given.get(names[0])), known(given.get("args") or ())
        is_time_first = solver == "solve_ivp" or self.truth(given.get("tfirst"))
        first = self.spoilt.within(given.get("y0"))
        start = self.attempt(lambda one: Array(np.atleast_1d(arrays.numbers_of(self.maths, one))), first)

        def changes(time: Value, state: Array) -> Value:
            values = [
                *((time, state) if is_time_first else (state, time)),
                *map(self.current, items_of(self.maths, extras)),
            ]
            result = known(self.spoilt.within(self.call(function, [("", value) for value in values])))
            return Array(arrays.numbers_of(self.maths, result))

        return system_of(self, function, start, changes, int(is_time_first))
