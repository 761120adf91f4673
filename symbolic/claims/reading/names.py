"""What a name in a document stands for: one of the model's, one that the author has defined, or a customary one."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy

from symbolic.claims.subject import INFINITY, Subject, inverse, slope
from symbolic.engine.symbols import authors_symbols
from symbolic.errors import InputError, Undefined
from symbolic.notation.names import GREEK_VARIANTS, LETTER_COMMANDS, name_key
from symbolic.notation.parser import formula_tree
from symbolic.notation.tree import Form, Name, Node
from symbolic.notation.types import Expression

_AT_REST = ("e", "eq", "*", "infty", "ss", "s", "E", "est", "equ")
_STATE = frozenset("NnxXPpuUyYzZvV")


class Definition(NamedTuple):
    """A value, a function of `arguments`, or a family that is read from `tree` for each `counter`.

    `is_checked` says that it was found to be one of the model's quantities.
    """

    value: Expression | None
    place: str
    arguments: tuple[sympy.Symbol, ...] = ()
    counter: Name | None = None
    tree: Node | None = None
    is_checked: bool = False


class Custom(NamedTuple):
    """The meanings that a name customarily has, the likeliest first. A guess is one that it often lacks."""

    values: tuple[Expression, ...]
    is_guess: bool = True
    arguments: tuple[sympy.Symbol, ...] = ()


def _loose(name: Name) -> Name:
    return name._replace(base=GREEK_VARIANTS.get(name.base, name.base), subscript=name.subscript.replace(",", ""))


class Names:
    """`elsewhere` finds a definition that comes after its use, or outside the part being read."""

    def __init__(self, subject: Subject) -> None:
        self.subject, model = subject, subject.model
        self.definitions: dict[Name, Definition] = {}
        self.families: dict[Name, Definition] = {}
        self.settled: dict[str, int] = {}  # Which guess at a function has been borne out.
        self.stated: dict[sympy.Symbol, Expression] = {}
        self.elsewhere: Callable[[Name], Node | None] = lambda _: None
        self.forms = {**model.notation().forms, **{one: one.name for one in subject.states[len(model.variables) :]}}
        self._own: dict[Name, sympy.Symbol] = {}
        for symbol in self.forms:
            key = name_key(symbol.name)
            self._own.setdefault(_loose(Name(key.base, key.subscript, key.primes)), symbol)
            if accented := re.fullmatch(r"(.+)(hat|bar|tilde)", key.base):
                self._own.setdefault(_loose(Name(accented[1], key.subscript, key.primes, accented[2])), symbol)
        self.words = frozenset(name.base for name in self._own) | (LETTER_COMMANDS - {"pi", "nu", "xi", "mu", "ell"})
        self._own |= {name: symbol for symbol, latex in self.forms.items() for name in self._spelled(latex)}
        self._requests = {
            name: str(key) for key, latex in authors_symbols(model).items() for name in self._spelled(latex)
        }
        unused = subject.parameters - subject.space.inputs(*subject.rules) if subject.is_linear else frozenset()
        counts = (len(subject.variables), len(subject.variables) - 1)
        # A parameter that no rule uses, and that equals the number of stages, is there for the limits of sums.
        self.sizes = {one: sympy.Rational(model.values[one]) for one in unused if model.values.get(one) in counts}

    def _spelled(self, latex: str) -> Iterator[Name]:
        with contextlib.suppress(InputError):
            if (node := formula_tree(latex, self.words)).form is Form.NAME:
                yield _loose(node.name)

    def own(self, name: Name) -> sympy.Symbol | None:
        """The model's parameter, definition or variable."""
        return self._own.get(_loose(name))

    def variable(self, name: Name) -> sympy.Symbol | None:
        symbol = self.own(name)
        return symbol if symbol in self.subject.states else None

    def is_family(self, name: Name) -> bool:
        """Whether some name of the model has this letter and a number."""
        return any(own.base == name.base and own.subscript[:1].isdigit() for own in self._own)

    def at_rest(self, name: Name) -> sympy.Symbol | None:
        """The variable of which this is a value at equilibrium: x^*, x̂_2, N_e."""
        if name.primes or name.accent in ("dot", "ddot"):
            return None
        if name.mark or name.accent:
            return self.variable(Name(name.base, name.subscript)) or self.variable(Name(name.base))
        for word in _AT_REST:
            if name.subscript.endswith(word) and (
                found := self.variable(Name(name.base, name.subscript.removesuffix(word)))
            ):
                return found
        return None

    def relative(self, name: Name) -> sympy.Symbol | None:
        """The variable or parameter of which this may be a special value: N_MSY, r_c, E^*."""
        if name.primes or name == Name(name.base):
            return None
        stems = (Name(name.base, name.subscript), Name(name.base, name.subscript[:1]), Name(name.base))
        found = next(filter(None, map(self.own, stems)), None)
        return found if found not in self.subject.model.definitions else None

    def stages(self, name: Name, *, is_bold: bool) -> Custom | None:
        """A name that carries the time, and that the model does not have, is the state or an entry of it."""
        variables = self.subject.variables
        if not (name.base in _STATE or is_bold) or name.mark or name.accent or name.primes:
            return None
        if name.subscript.isdigit() and len(variables) > 1:
            places = [place for place in (int(name.subscript) - 1, int(name.subscript)) if 0 <= place < len(variables)]
            return Custom(tuple(variables[place] for place in places)) if places else None
        if name.subscript or len(variables) <= 1 or not (self.subject.is_linear or is_bold or name.base.isupper()):
            return None
        return Custom((sympy.ImmutableMatrix(variables),)) if self.subject.is_linear or is_bold else None

    def customary(self, name: Name, *, is_bold: bool = False) -> Custom | None:
        with contextlib.suppress(Undefined):
            if request := self._requests.get(_loose(name)):
                return Custom((self._requested(request),), is_guess=False)
            return self._constant(name) or self._spectral(name) or self._matrix(name, is_bold) or self._vector(name)
        return None

    @functools.cache  # noqa: B019
    def _requested(self, request: str) -> Expression:
        return self.subject.quantity(request)

    def _constant(self, name: Name) -> Custom | None:
        constants = {"e": sympy.E, "pi": sympy.pi, "i": sympy.I, "infty": INFINITY, "t": self.subject.time}
        if name == Name(name.base) and name.base in constants:
            return Custom((constants[name.base],), is_guess=False)
        if (
            name == Name("R", "0")
            and self.subject.recruits is None
            and self.variable(Name("R")) is None
            or (name == Name("R", "0") and self.subject.model.infected)
        ):
            return Custom((self._requested("R0"),), is_guess=False)
        return None

    def _spectral(self, name: Name) -> Custom | None:
        subject = self.subject
        if name.base != "lambda" or name.primes or subject.eigenvalue.name != "lambda":
            return None
        if name == Name("lambda"):
            return Custom((subject.eigenvalue,), is_guess=False)
        label = name.subscript or name.mark
        if label in ("max", "d", "dom", "0", "+", "*"):
            return Custom((subject.root(0),), is_guess=label in ("0", "*"))
        places = {"-": 2} | {str(number): number for number in range(1, len(subject.variables) + 1)}
        if label not in places or places[label] > len(subject.variables):
            return None
        return Custom((subject.root(places[label] - 1),), is_guess=False)

    def _matrix(self, name: Name, is_bold: bool) -> Custom | None:
        subject, size = self.subject, len(self.subject.variables)
        if name.primes:
            return None
        if (
            name.base in ("J", "Jac")
            and not subject.is_linear
            and not re.fullmatch(r"[1-9],?[1-9]|i,?j", name.subscript)
        ):
            return Custom(tuple(subject.jacobians) if size > 1 else (subject.jacobian[0],), False, subject.variables)
        if size == 1 or name.mark or name.accent:
            return None
        if (entry := re.fullmatch(r"([1-9]),?([1-9])", name.subscript)) and name.base in ("a", "A", "J"):
            row, column = int(entry[1]) - 1, int(entry[2]) - 1
            return Custom((subject.jacobian[row, column],)) if max(row, column) < size else None
        if name.subscript or not subject.is_linear:
            return None
        if name.base in ("A", "L", "M"):
            return Custom((subject.jacobian,))
        if subject.model.is_split and name.base in ("U", "T", "P", "S", "F", "N") and (is_bold or name.base in "UFT"):
            survival, births = (self.part(kind) for kind in ("survival", "reproduction"))
            if name.base == "N":
                return Custom((inverse(sympy.eye(size) - survival),))
            return Custom((births,) if name.base == "F" else (survival, subject.jacobian))
        return None

    def part(self, kind: str) -> Expression:
        entries, size = self.subject.model.entries(kind), len(self.subject.variables)
        return self.subject.model.expand(sympy.ImmutableMatrix(size, size, lambda *link: entries.get(link, 0)))

    def _vector(self, name: Name) -> Custom | None:
        subject = self.subject
        is_entry = name.subscript.isdigit() and 0 < int(name.subscript) <= len(subject.variables)
        if (
            not subject.is_linear
            or name.base not in "uvw"
            or name != Name(name.base, name.subscript if is_entry else "")
        ):
            return None
        right, left = (subject.eigenvector(subject.root(0), is_left=side) for side in (False, True))
        free_right, free_left, stable = right * subject.scales[0], left * subject.scales[1], right / sum(right)
        paired = left / left.dot(stable)
        vectors = {
            "w": (stable, right / right[0], free_right, free_left),
            "v": (free_right, left / left[0], paired, free_left, right / right[0], stable),
            "u": (free_right, stable, free_left, paired),
        }[name.base]
        return Custom(tuple(vector[int(name.subscript) - 1] if is_entry else vector for vector in vectors))

    def function(self, name: Name, count: int | None) -> Custom | None:
        """What an undefined f(x), G(x, y) or p(λ) may be. `count` is that of its arguments, if it has any."""
        subject, variables = self.subject, self.subject.variables
        if name.mark or name.accent or (count is None and name.base not in "fFgG"):
            return None
        with contextlib.suppress(Undefined):
            if len(variables) > 1 and count == 1 and name.base in ("p", "P", "chi", "Delta", "Q", "q", "phi", "f"):
                polynomial = subject.polynomial(subject.eigenvalue)
                return Custom((polynomial, -polynomial), arguments=(subject.eigenvalue,))
            if subject.stock is not None and count in (1, None):
                return Custom((subject.law, subject.law / subject.stock), arguments=(subject.stock,))
            if count not in (len(variables), None):
                return None
            per_head = [rule / one for rule, one in zip(subject.rules, variables, strict=True)]
            if len(variables) <= 1:
                return Custom(tuple(dict.fromkeys((*subject.rules, *per_head, *subject.changes))), arguments=variables)
            if name.base in ("D", "Df", "DF", "Dg", "A", "M"):
                return Custom((subject.jacobian,), arguments=variables)
            place = int(name.subscript) - 1 if name.subscript.isdigit() else "fgh".find(name.base.lower())
            entries = [subject.rules[place], per_head[place]] if 0 <= place < len(variables) else []
            if name.subscript and (by := self.variable(Name(name.subscript))) and entries:
                own = [rule for one, rule in zip(variables, subject.rules, strict=True) if one == by]
                return Custom((slope(entries[0], by), *own), arguments=variables)
            return Custom((*entries, sympy.ImmutableMatrix(subject.rules), *per_head[:3]), arguments=variables)
        return None
