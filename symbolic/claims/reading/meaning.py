"""A formula's tree to sympy, with the names that are in force at its place in a document."""

from __future__ import annotations

import functools

import sympy

from symbolic import limits
from symbolic.claims.reading import matrices
from symbolic.claims.reading.calculus import Calculus
from symbolic.claims.reading.lookup import Meaning, NeedsIndex, Use
from symbolic.errors import InputError
from symbolic.notation.decimals import read_number
from symbolic.notation.tree import Form, Name, Node
from symbolic.notation.types import Expression


class Reader(Calculus):
    _integrals = 0  # How many the reading is inside.

    def meaning(self, node: Node) -> Meaning:
        self.typed, self.use = set(), Use.NONE
        value = self.read(node)
        if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            raise InputError("it divides by zero.")
        return Meaning(value, frozenset(self.typed), self.use)

    def read(self, node: Node) -> Expression:
        self.work += 1
        if self.work > limits.FAMILY_MEMBERS:
            raise InputError("it is too long once written out.")
        return getattr(self, f"_{node.form.name.lower()}")(node)

    def _number(self, node: Node) -> Expression:
        return read_number(node.text).value if node.text.isdigit() else self.subject.decimal(node.text)

    def _sum(self, node: Node) -> Expression:
        first = node.parts[0].parts[0]
        if len(node.parts) > 1 and first.text == "operator" and self.choose(("reach", node.start), 2):
            whole = node._replace(parts=(node.parts[0]._replace(parts=first.parts[:1]), *node.parts[1:]))
            return self.read(first._replace(parts=(whole, *first.parts[1:]), text=""))
        signs = {"-": -1, "±": self.context.sign, "∓": -self.context.sign}
        return matrices.add([signs.get(term.text, 1) * self.read(term.parts[0]) for term in node.parts])

    def _times(self, node: Node) -> Expression:
        return functools.reduce(matrices.multiply, map(self.read, node.parts))

    def _product(self, node: Node) -> Expression:
        return functools.reduce(matrices.multiply, self.factors(node))

    def factors(self, node: Node) -> list[Expression]:
        """Those of a run, in which a name may take the bracket after it as its argument."""
        rest, found = list(node.parts if node.form is Form.PRODUCT else [node])[::-1], []
        while rest:
            value, head = None, rest.pop()
            if rest and head.form is Form.NAME and self._is_prefix(head, rest[-1]):
                head = rest.pop()._replace(text=head.name.base)
                head = head._replace(name=head.name._replace(base=head.text + head.name.base))
            if rest and (value := self._differential(head, rest[-1])) is not None:
                rest.pop()
                if rest and rest[-1].form is Form.BRACKET and rest[-1].parts[0].name == Name("t"):
                    rest.pop()
            elif (
                head.name.base == "J"
                and [one.name for one in rest] in ([Name("F")], [Name("f")])
                and not self.knows(rest[0].name)
            ):
                rest.pop()  # The Jacobian of F.
            elif rest and (value := self._applied(head, rest[-1])) is not None:
                rest.pop()
            found.append(self.read(head) if value is None else value)
        return found

    def _is_prefix(self, head: Node, following: Node) -> bool:
        """The Δ of ΔN, and the D of Df."""
        if following.form is not Form.NAME or self.names.own(head.name) or head.name in self.names.definitions:
            return False
        return head.name == Name("Delta") or (head.name == Name("D") and following.name.base in "fFgG")

    def _differential(self, head: Node, following: Node) -> Expression | None:
        """dx, in units of dt."""
        subject = self.subject
        is_d = head.form is Form.NAME and head.name == Name("d") and (not self.knows(head.name) or self._integrals)
        if not is_d or following.form is not Form.NAME or not (subject.is_flow or subject.seasons):
            return None
        variable = subject.time if following.name == Name("t") else self.names.variable(following.name)
        if variable is None:
            return None
        self.use |= Use.WORK
        return subject.rate_of(variable)

    def _integral(self, node: Node) -> Expression:
        term, *upper = node.parts
        has_differential = any(part.name == Name("d") for part in term.walk())
        self._integrals += 1
        rate, ends = matrices.scalar(self.read(term)), list(map(self.read, upper))
        self._integrals -= 1
        is_running = all(end in (self.subject.time, *self.subject.states) for end in ends)
        if not has_differential or not is_running or sympy.Symbol("d") in self.subject.unknowns(rate):
            raise InputError("it has an integral that is not along the model's solutions.")
        return self.subject.integral(rate)

    def _applied(self, head: Node, following: Node) -> Expression | None:
        outer = following if following.form in (Form.POWER, Form.TRANSPOSED) else None
        bracket = following.parts[0] if outer else following
        is_point = bracket.form is Form.AT and not bracket.parts
        if not is_point and (bracket.form is not Form.BRACKET or bracket.text == "{}"):
            return None
        value = self.called(head, bracket)
        if value is None or outer is None:
            return value
        return (
            self._raised(value, outer.parts[1]) if outer.form is Form.POWER else value.T if value.is_Matrix else value
        )

    def _divisor(self, node: Node) -> Expression:
        first, *others = self.factors(node.parts[0])
        rest = functools.reduce(matrices.multiply, others, sympy.S.One)
        if others and (rest.is_Matrix or self.choose(("slash", node.start), 2)):
            return rest / matrices.scalar(first)
        return 1 / (matrices.scalar(first) * rest)

    def _fraction(self, node: Node) -> Expression:
        above, below = node.parts
        if node.text == "%" and above.form is Form.NUMBER:
            return self.subject.decimal(above.text) / 100
        if (above.form is Form.PRODUCT and above.parts[0].name == Name("Delta") and below.form is Form.PRODUCT) and (
            [part.name for part in below.parts] == [Name("Delta"), Name("t")]
        ):
            return self.read(above)
        return self.read(above) * (1 / matrices.scalar(self.read(below)))

    def _power(self, node: Node) -> Expression:
        base, exponent = node.parts
        is_e = base.form is Form.NAME and base.name == Name("e") and self.names.own(base.name)
        if is_e and exponent.form is not Form.NUMBER and not self.choose("e", 2):
            return matrices.power(sympy.E, self.read(exponent))
        return self._raised(self.read(base), exponent)

    def _raised(self, base: Expression, exponent: Node) -> Expression:
        if base.is_Matrix and exponent.form is Form.NAME and exponent.name not in self.bound:
            if exponent.name == Name("T") or (exponent.name == Name("t") and matrices.is_vector(base)):
                return base.T
            raise NeedsIndex(exponent.name)
        value = self.read(exponent)
        return matrices.power(base, self.subject.plain(value) if exponent.form is Form.NUMBER else value)

    def _root(self, node: Node) -> Expression:
        degree = matrices.scalar(self.read(node.parts[1])) if len(node.parts) > 1 else sympy.Integer(2)
        return matrices.power(matrices.scalar(self.read(node.parts[0])), 1 / degree)

    def _bracket(self, node: Node) -> Expression:
        entries = list(map(self.read, node.parts))
        if node.text == "⟨⟩" and len(entries) == 2 and all(map(matrices.is_vector, entries)):
            return matrices.multiply(entries[0].reshape(1, len(entries[0])), entries[1])
        if len(entries) > 1 and all(map(matrices.is_vector, entries)):
            return matrices.table([list(entry) for entry in entries])
        return entries[0] if len(entries) == 1 else matrices.table([[entry] for entry in entries])

    def _table(self, node: Node) -> Expression:
        return matrices.table([[self.read(cell) for cell in row.parts] for row in node.parts])

    def _bars(self, node: Node) -> Expression:
        value = self.read(node.parts[0])
        self.use |= Use.WORK if value.is_Matrix else Use.NONE
        return matrices.bars(value, node.text)

    def _function(self, node: Node) -> Expression:
        self.use |= Use.WORK if node.text in ("det", "tr") else Use.NONE
        return matrices.function(node.text, self.read(node.parts[0]))

    def _transposed(self, node: Node) -> Expression:
        value = self.read(node.parts[0])
        if not value.is_Matrix:
            raise InputError("something is transposed that is not known to be a vector or a matrix.")
        return value.T

    def _series(self, node: Node) -> Expression:
        term, *ends = node.parts
        count = sympy.Integer(len(self.subject.variables))
        low, high = [*(self._whole(end) for end in ends), *(sympy.S.One, count)[len(ends) :]]
        if high - low > 200:
            raise InputError("an endless or very long sum is not worked out.")
        terms = [self.bound_to({node.name: sympy.Integer(value)}, term) for value in range(low, high + 1)]
        return matrices.add(terms) if node.text == "sum" else functools.reduce(matrices.multiply, terms, sympy.S.One)

    def _whole(self, node: Node) -> sympy.Integer:
        """A limit of a sum. A letter that means nothing else is the number of stages."""
        for part in node.walk():
            if part.form is Form.NAME and part.name.base in "ijk" and not self.knows(part.name):
                raise NeedsIndex(part.name)
        value = matrices.scalar(self.read(node))
        if (unknown := self.subject.unknowns(value)) and len(self.subject.variables) > 1:
            self.use |= Use.GUESS
            value = value.xreplace(dict.fromkeys(unknown, sympy.Integer(len(self.subject.variables))))
        if not value.is_Integer:
            raise InputError("the limits of a sum are not whole numbers.")
        return value

    def _request(self, node: Node) -> Expression:
        self.use |= Use.WORK
        if ":" in node.name.base:
            raise InputError("it is a live result of a model that is named by a prefix.")
        return self.subject.quantity(node.name.base, at_values=node.text == "symvalue")
