"""Following a script's statements with formulas for its numbers. The script is never run.

Each language has a closed list of what is followed. Anything else gives an `Unknown`, which passes into whatever is
worked out from it. Code of which it is not known whether or how often it runs is gone through *in doubt*: every branch
is taken, nothing is calculated, and whatever it could assign or change becomes unknown.
"""

from __future__ import annotations

import ast
import contextlib
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from symbolic import limits
from symbolic.errors import InputError
from symbolic.readers.scripts.arithmetic import Arithmetic, Named
from symbolic.readers.scripts.grammar import Node, Unparsed
from symbolic.readers.scripts.naming import with_names
from symbolic.readers.scripts.sources import Language
from symbolic.readers.scripts.values import (
    Array,
    Closure,
    Frame,
    Number,
    Unknown,
    Value,
    known,
    number_of,
    reached_from,
)

Arguments = Sequence[tuple[str, Value]]  # In order, each with its name or "".
# A matrix that is given to one of these is the model that its author studies.
ANALYSES = re.compile(
    r"eig(?:s|en|vals|envals|envects|en\.analysis)?|lambda|stable\.stage|reproductive\.value|sensitivity|elasticity"
    r"|pop\.projection|damping\.ratio|generation\.time|net\.reproductive\.rate|project|sens|elas"
)
_RESULTS = re.compile(rf"{ANALYSES.pattern}|solve|[gp]?inv|matrix_power|mpower|%\^%")
_DEEPEST_CALL = 12  # A deeper call is taken for a recursion, and is not followed.
_PASSES = 3  # Through a loop or a function in doubt. In each, an array can be handed on to one more name.


class Jump(Exception):
    """A break, a continue or a return. It is `uncertain` if it lay in doubt, and has then been passed over."""

    def __init__(self, kind: type[ast.AST], value: Value = None, uncertain: Unknown | None = None) -> None:
        self.kind, self.value, self.uncertain = kind, value, uncertain


class _TooLong(Exception):
    """A loop or a call has taken its share of the steps."""


class Observer:
    """What is told of a script as it is followed. This one takes no notice."""

    def before(self, statement: Node) -> None:
        """A statement is about to be followed."""

    def after(self, statement: Node, value: Value) -> None:
        """A statement has been followed."""

    def read(self, frame: Frame, name: str) -> None:
        """A variable has been read."""

    def bound(self, frame: Frame, name: str, *, is_edit: bool) -> None:
        """A variable has been given a value, or a part of it has."""

    def changed_in_place(self) -> None:
        """A value that several names may share has been changed."""

    def analysed(self, matrix: Value, name: str, *, is_projection: bool) -> None:
        """A matrix has been given to an analysis, or used in a projection."""

    def solved(self, solver: str, rule: Callable[[], Value]) -> None:
        """A function has been given to a solver. `rule` reads it as a model."""

    def iterated(self) -> None:
        """One pass through a loop has ended."""

    def loop_ended(self, line: int, stop: Unknown | None) -> None:
        """A loop has ended, or could not be followed for the reason `stop`."""

    def written(self, name: str, value: Value, *, is_part: bool) -> Value:
        """The value to keep in place of one that a loop writes."""
        return value


class Interpreter(ABC):
    """What the three languages share in following a script: variables, branches, loops and calls."""

    language: Language
    solvers: Sequence[str] = ()  # The functions that integrate a differential equation.

    def __init__(self) -> None:
        self.maths, self.observer = Arithmetic(), Observer()
        self.top = self.frame = Frame()
        self.line = self.loops = self.steps = self.followed = 0
        self.doubt: Unknown | None = None
        self.is_probing = False  # A rule is being read, with symbols for the model's variables.
        self.is_repeating = False  # Code that has been followed is gone through again, for what else it may change.
        self.watched: list[Frame] = []  # Those of the statements of which the observer has been told.
        self.functions: dict[Node, Closure] = {}
        self.called: set[Node] = set()
        self.starts: dict[Node, Array] = {}  # The last with which each function was given to a solver.
        self._calls: list[Node] = []
        self._outcomes: dict[Node, list[Unknown]] = {}  # Of each pass through a function, within one call in doubt.
        self._passed_over: list[Jump] = []
        self._last_step = self._entry = self._nodes = 0
        self._writes = Counter[bool]()  # By whether the value was known.
        self._last_unknown = Unknown("")
        self._unset: dict[str, Number] = {}

    @abstractmethod
    def form(self, node: Node) -> Value:
        """The value of a node that is the language's own. It raises Unknown only once it has had all its effects."""

    @abstractmethod
    def assign(self, target: Node, value: Value) -> None:
        """Give a value to the target of an assignment."""

    @abstractmethod
    def items(self, value: Value) -> Iterable[Value]:
        """What a loop over a value takes in turn."""

    @abstractmethod
    def enter(self, function: Closure, arguments: Arguments | Unknown) -> None:
        """Give the parameters their values in a call's new frame. If the arguments are unknown, each is that."""

    @abstractmethod
    def rule_given_to(self, solver: str, arguments: Arguments) -> Value:
        """The system of equations in a call of one of the `solvers`."""

    def result(self, function: Closure, value: Value) -> Value:
        """What a call gives, from the value that it returned or that its last statement had."""
        return value

    def truth(self, value: Value) -> bool:
        """Whether a value counts as true."""
        return bool(self.maths.real(value))

    def current(self, value: Value) -> Value:
        """The value, unless something has changed it in a way that was not followed."""
        return value

    def shared_through(self, *values: Value) -> Iterable[Value]:
        """What an unknown that is made of some values must keep hold of. Where values are copied, only functions."""
        return (one for one in reached_from(*values) if isinstance(one, Closure))

    def spoil(self, values: Iterable[Value], cause: Unknown) -> None:  # noqa: B027
        """Note that some values may have been changed in place. A language that copies its values has none such."""

    # Statements

    def follow(self, statements: Sequence[Node]) -> None:
        """Go through a whole script."""
        with contextlib.suppress(Jump):
            self.run(statements)

    def follow_alone(self, function: Closure) -> None:
        """Go through a function as if it were the script, with arguments that are not known."""
        node, self._entry = function.node, 1
        self.call(function, Unknown(f"it uses an argument of the function {node.name}".strip(), node.lineno))

    def run(self, body: Sequence[Node]) -> Value:
        """The value of the last of some statements, which are followed in turn."""
        value, line = None, self.line
        for statement in body:
            self.line, is_watched = statement.lineno, not (self.loops or self.doubt or self.is_probing)
            self._step()
            if is_watched:
                self.watched.append(self.frame)
                self.observer.before(statement)
            try:
                value = self.value(statement)
            finally:
                if is_watched:
                    self.observer.after(statement, value)
                    self.watched.pop()
        self.line = line
        return value

    def _step(self) -> None:
        self.steps, self._nodes = self.steps + 1 + self._nodes // 4, 0
        if self.steps > limits.SCRIPT_OPERATIONS:
            raise InputError("the script has too many statements, or functions that call one another too often.")
        if self._last_step and not self.doubt and self.steps + self.maths.operations > self._last_step:
            raise _TooLong

    @contextlib.contextmanager
    def _share_of_steps(self) -> Iterator[None]:
        """The outermost loop or call may take a fifth of the work that is left, so that the rest can still be read."""
        done, outer = self.steps + self.maths.operations, self._last_step
        self._last_step = outer or done + 1 + max(0, limits.SCRIPT_OPERATIONS - done) // 5
        self.followed += 1
        try:
            yield
        finally:
            self._last_step = outer

    def value(self, node: Node) -> Value:
        """The value of a node, or an Unknown that says why it has none."""
        self._nodes += 1
        try:
            match node:
                case ast.Expr(inner):
                    return self.value(inner)
                case ast.Assign(targets, source):
                    value = self.value(source)
                    for target in targets:
                        self.assign(target, value)
                    return value
                case ast.If(test, body, orelse):
                    return self.choose(self.value(test), partial(self.run, body), partial(self.run, orelse))
                case ast.For(target, over, body, orelse):
                    items = self.value(over)
                    if self.language is not Language.PYTHON:  # Even a loop of no steps empties its variable.
                        self.assign(target, None)
                    return self.loop(items, partial(self.assign, target), partial(self.run, body), orelse)
                case ast.While(test, body, orelse):
                    return self._repeat(self._while(test), lambda _: self.value(test), partial(self.run, body), orelse)
                case ast.Break() | ast.Continue():
                    return self.jump(type(node))
                case ast.Return(inner):
                    return self.jump(ast.Return, inner and self.value(inner))
            return self.form(node)
        except Unknown as unknown:
            return self.placed(unknown)

    def placed(self, unknown: Unknown) -> Unknown:
        """An Unknown with the present line, unless it has one already."""
        unknown.line = unknown.line or self.line
        return unknown.with_traceback(None)

    def attempt(self, work: Callable[..., Value], *operands: Value) -> Value:
        """The result of a calculation that has no effects. It is unknown in doubt, or if an operand is."""
        try:
            for operand in (*operands, self.doubt):
                known(operand)
            return work(*operands)
        except Unknown as unknown:
            return self.placed(unknown).aliasing(*self.shared_through(*operands))

    def _because(self, what: str, reason: Unknown) -> Unknown:
        if self.doubt:
            return self.doubt
        place = f"on line {reason.line} " if reason.line not in (0, self.line) else ""
        return Unknown(f"it is {what} that cannot be followed, since {place}{reason.cause}", self.line)

    def in_doubt(self, cause: Unknown, *actions: Callable[[], Value]) -> tuple[Unknown, list[Jump]]:
        """Go through code that may or may not run. Gives what it may come to, and the jumps that it may make."""
        outer, doubt = (self.doubt, self._passed_over), self.doubt or self.placed(cause)
        self.doubt, self._passed_over = doubt, []
        try:
            return doubt.aliasing(*[action() for action in actions]), self._passed_over
        finally:
            self.doubt, self._passed_over = outer

    def jump(self, kind: type[ast.AST], value: Value = None) -> None:
        """Leave by break, continue or return. In code that may not run, the jump is only noted."""
        if not self.doubt:
            raise Jump(kind, value)
        self._passed_over.append(Jump(kind, value))

    def _may_jump(self, jumps: Sequence[Jump], cause: Unknown) -> None:
        """A script that may return early is taken to go on, since it has its model only if it does."""
        jumps = [jump for jump in jumps if jump.kind is not ast.Return or len(self._calls) > self._entry]
        if self.doubt:
            self._passed_over += jumps
        elif jumps:
            raise Jump(ast.Return if any(jump.kind is ast.Return for jump in jumps) else ast.Break, None, cause)

    def maybe(self, cause: Unknown, *actions: Callable[[], Value]) -> Unknown:
        """The Unknown that comes of code which may not run. A jump in it puts what follows in doubt too."""
        value, jumps = self.in_doubt(cause, *actions)
        self._may_jump(jumps, value.aliasing())
        return value

    def choose(self, test: Value, if_true: Callable[[], Value], if_false: Callable[[], Value]) -> Value:
        """The value of the branch that a test picks. If the test is not known, both are followed in doubt."""
        is_true = self.attempt(self.truth, test)
        if isinstance(is_true, Unknown):
            return self.maybe(self._because("a condition", is_true), if_true, if_false)
        return if_true() if is_true else if_false()

    def short_circuit(self, test: Value, rest: Callable[[], Value], *, is_and: bool) -> Value:
        """The value of `and` or `or`: the first operand if it settles the matter, or else the rest."""
        return self.choose(test, rest, lambda: test) if is_and else self.choose(test, lambda: test, rest)

    def logical(self, node: ast.BoolOp) -> Value:
        """R's and MATLAB's && and ||, which give a truth value."""
        left, right = node.values
        value = self.short_circuit(self.value(left), partial(self.value, right), is_and=isinstance(node.op, ast.And))
        return self.attempt(lambda one: number_of(self.truth(one)), value)

    def _while(self, test: Node) -> Iterator[Value]:
        while known(self.attempt(self.truth, self.value(test))):
            yield _NO_ITEM

    def loop(
        self, over: Value, take: Callable[[Value], object], body: Callable[[], Value], orelse: Sequence[Node] = ()
    ) -> Value:
        """Run a body for each item of a value, which `take` is given first. The result is unknown if that fails."""

        def items() -> Iterator[Value]:
            for item in known(self.attempt(self.items, over)):
                known(self.current(over))
                yield self._as_counter(item)

        def take_any(item: Value) -> None:
            take(item.aliasing(*reached_from(over)) if isinstance(item, Unknown) and item is self.doubt else item)

        return self._repeat(items(), take_any, body, orelse)

    def _as_counter(self, item: Value) -> Value:
        """A whole number that a loop counts through is no parameter."""
        is_count = isinstance(item, Number) and item.real is not None and item.real % 1 == 0
        return self.maths.constant(item) if is_count and not self.maths.varying else item

    def _repeat(
        self, items: Iterator[Value], take: Callable[[Value], object], body: Callable[[], Value], orelse: Sequence[Node]
    ) -> Value:
        line, is_outermost = self.line, not self._last_step
        reason: Unknown | None = None
        self.loops += 1
        try:
            try:
                with self._share_of_steps():
                    is_complete = self._iterate(items, take, body)
            except Unknown as unknown:
                reason = unknown
            except Jump as jump:
                if jump.kind is ast.Return:
                    raise
                reason = jump.uncertain or Unknown("")
            except _TooLong:
                if not is_outermost:
                    raise
                reason = Unknown("it takes too much arithmetic")
            if reason:
                self.line = line
                actions = [lambda: take(self.doubt), body] * (1 if self.doubt else _PASSES)
                value, jumps = self.in_doubt(self._because("a loop", reason), *actions)
        finally:
            self.loops -= 1
        if not self.loops and not self.doubt:
            self.observer.loop_ended(line, reason)
        if not reason:
            self.run(orelse if is_complete else ())
            return None
        self._may_jump([jump for jump in jumps if jump.kind is ast.Return], value.aliasing())
        return self.maybe(value, partial(self.run, orelse)).aliasing(value)

    def _iterate(self, items: Iterator[Value], take: Callable[[Value], object], body: Callable[[], Value]) -> bool:
        """Whether the loop ran to its end, with no break."""
        for count, item in enumerate(items):
            self._step()
            if count >= limits.SCRIPT_ITERATIONS:
                raise Unknown("it has too many steps")
            if item is not _NO_ITEM:
                take(item)
            before = self._writes.copy()
            try:
                body()
            except Jump as jump:
                if jump.uncertain or jump.kind is ast.Return:
                    raise
                if jump.kind is ast.Break:
                    return False
            if list(self._writes - before) == [False]:  # As in a projection, or a simulation by chance.
                raise self._last_unknown
            if self.loops == 1:
                self.observer.iterated()
        return True

    def collect(self, over: Value, work: Callable[[Value], Value]) -> Value:
        """A list of what `work` gives for each item of a value."""
        found: list[Value] = []
        failure = self.loop(over, lambda item: found.append(work(item)), lambda: None)
        return failure.aliasing(found) if failure else found

    # Variables

    def lookup(self, name: str) -> Value:
        """A variable's value. A name that is never set becomes a symbol with no value."""
        frame = self.frame.owner(name)
        if frame is None:
            if name not in self._unset:
                self._unset[name] = self.maths.symbol(Named(name, None, 0))
            return self._unset[name]
        self.observer.read(frame, name)
        return self.current(frame.variables[name])

    def named(self, name: str, value: Value) -> Value:
        """The value with its author's name on it. Within a loop, names are only for passing use."""
        try:
            if self.loops and not self.doubt:
                return self.observer.written(name, value, is_part=False)
            return value if self.doubt else with_names(self.maths, name, value, self.line, self.language)
        except Unknown as unknown:
            return self.placed(unknown).aliasing(value)

    def bind(self, name: str, value: Value, frame: Frame | None = None, *, is_edit: bool = False) -> None:
        """Give a variable a value. In code that may not run, it becomes unknown instead."""
        frame = frame or self.frame.outer.get(name, self.frame)
        if self.doubt:
            value = self.doubt.aliasing(*self.shared_through(frame.variables.get(name), value))
        elif not (is_edit and self.loops):
            value = self.named(name, value)
        frame.variables[name] = value
        self.wrote(value)
        self.observer.bound(frame, name, is_edit=is_edit)

    def wrote(self, value: Value) -> None:
        """Count a write, by whether its value was known."""
        self._writes[not isinstance(value, Unknown)] += 1
        if isinstance(value, Unknown):
            self._last_unknown = value

    def argument(self, name: str, value: Value) -> Value:
        """An argument is named after its parameter, unless it has a name of its own."""
        own = self.maths.named.get(value.formula) if isinstance(value, Number) else None
        return value if self.loops or (own and not own.vector) else self.named(name, value)

    def unbind(self, names: Iterable[str]) -> None:
        """Remove some variables."""
        for name in list(names):
            if self.doubt:
                self.bind(name, None)
            else:
                self.frame.variables.pop(name, None)
                self.frame.outer.pop(name, None)

    def forget(self, cause: Unknown, names: Iterable[str] | None = None) -> Unknown:
        """Make some variables unknown, or all that can be seen from here."""
        for frame in dict.fromkeys([*_ancestors(self.frame), self.top]) if names is None else [self.frame]:
            for name in list(frame.variables if names is None else names):
                self._step()
                self.bind(name, self.placed(cause).aliasing(frame.variables.get(name)), frame)
        return self.placed(cause)

    def pass_over(self, node: Unparsed, running: Iterable[str]) -> Unknown:
        """Forget what a statement outside the grammar may assign: anything, if it names one of `running`."""
        cause = Unknown("it is not a plain assignment, or its brackets or commas are amiss")
        if not set(running).isdisjoint(node.names):
            return self.forget(cause)
        return self.forget(cause, node.names if node.assigns else ())

    # Calls

    def define(self, function: Closure) -> Closure:
        """The function itself, which is noted as one of the script's."""
        self.functions[function.node] = function
        return function

    @contextlib.contextmanager
    def within(self, frame: Frame) -> Iterator[None]:
        """A context in which another frame's variables are the present ones."""
        outer, self.frame = (self.frame, self.line), frame
        try:
            yield
        finally:
            self.frame, self.line = outer

    def _body_of(self, function: Closure, arguments: Arguments | Unknown) -> Value:
        with self.within(Frame(function.frame)):
            self._calls.append(function.node)
            try:
                self.enter(function, arguments)
                try:
                    value = self.run(function.node.body)
                except Jump as jump:
                    if jump.uncertain:
                        raise
                    value = jump.value
                return self.result(function, value)
            finally:
                self._calls.pop()

    def call(self, function: Closure, arguments: Arguments | Unknown) -> Value:
        """The result of one of the script's own functions."""
        cause, is_outermost = self.doubt, not self._last_step
        if not cause:
            try:
                if len(self._calls) >= _DEEPEST_CALL:
                    raise Unknown("it calls functions too deeply")
                self.called.add(function.node)
                with self._share_of_steps():
                    return self._body_of(function, arguments)
            except Unknown as unknown:
                cause = self.placed(unknown)
            except Jump as jump:
                cause = jump.uncertain
                self.called.discard(function.node)
            except _TooLong:
                if not is_outermost:
                    raise
                cause = Unknown("it calls a function that takes too much arithmetic")
        assert cause
        return self.may_call(
            function, cause, arguments if isinstance(arguments, Unknown) else [one for _, one in arguments]
        )

    def may_call(self, function: Closure, cause: Unknown, arguments: Value) -> Unknown:
        """Go through a function that may be called any number of times, with any of the arguments or their parts."""
        given = self.placed(cause).aliasing(*reached_from(arguments))
        is_outermost, outcomes = not self._outcomes, self._outcomes.setdefault(function.node, [])
        if len(outcomes) > _PASSES or len(self._calls) > 3 * _DEEPEST_CALL:
            self.spoil(reached_from(given), given)
            return given.aliasing(given, *outcomes)
        outcomes.append(given)
        try:
            value, jumps = self.in_doubt(cause, partial(self._body_of, function, given))
        finally:
            if is_outermost:
                self._outcomes.clear()
        outcomes[-1] = outcome = given.aliasing(value, *(jump.value for jump in jumps))
        return outcome

    def not_followed(
        self, name: str, arguments: Arguments, written: Sequence[Node] = (), callee: Value = None
    ) -> Unknown:
        """The result of a call that is not on the closed list. It may call any function that it is given."""
        values = [value for _, value in arguments]
        if values and ANALYSES.fullmatch(name) and not self.is_repeating:
            variable = next((one.id for one in written[:1] if isinstance(one, ast.Name)), "")
            self.observer.analysed(self.current(values[0]), variable, is_projection=False)
        cause = Unknown(f"it calls {name or 'a function'}, which is not followed", self.line)
        earlier = next((value for value in (callee, *values) if isinstance(value, Unknown)), cause)
        cause.is_result, cause.is_drawing = bool(_RESULTS.fullmatch(name)) or earlier.is_result, earlier.is_drawing
        functions = [one for one in reached_from(callee, *values) if isinstance(one, Closure)]
        results = [self.may_call(function, cause, values) for function in functions]
        if name in self.solvers and not self.is_repeating and not self.is_probing:
            self.wrote(None)  # Each step of a loop may solve another system.
            self.called.update(function.node for function in functions)
            self.observer.solved(name, partial(self._probe, name, arguments))
        if name in self.solvers:
            return cause  # A solution holds only numbers.
        return cause.aliasing(*results)

    def _probe(self, solver: str, arguments: Arguments) -> Value:
        outer, self.is_probing, self.loops = (self.is_probing, self.loops), True, 0
        try:
            return self.attempt(lambda: self.rule_given_to(solver, arguments))
        finally:
            self.is_probing, self.loops = outer

    def product(self, left: Value, right: Value, as_matrices: Callable[[Value, Value], Value]) -> Value:
        """A matrix product. Projections and powers are only noted, since their formulas grow without end."""
        is_square = isinstance(left, Array) and left.is_square
        is_like = is_square and isinstance(right, Array) and right.data.shape == left.data.shape
        if is_square and self.loops and not self.is_repeating and not (is_like and not self.doubt):
            self.observer.analysed(left, "", is_projection=True)
        is_power = is_like and np.array_equal(left.data, right.data)
        is_projection = not is_like and any(isinstance(one, Array) and one.is_square for one in (left, right))
        if is_power or (is_projection and not self.is_probing):
            return self.placed(Unknown("it takes a power of a matrix, or projects a population", is_result=True))
        return self.attempt(as_matrices, left, right)


_NO_ITEM = object()


def _ancestors(frame: Frame | None) -> Iterator[Frame]:
    while frame is not None:
        yield frame
        frame = frame.parent
