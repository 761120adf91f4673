"""The verdict on one equals sign of a document.

A link is a *claim* if it gives the value of something, and an *equation* if it may be posed. A claim must hold for
all values of the names in its formula. An equation may hold in any case that the model or the text offers. Either is
wrong only if it fails under every reading, and then only if it can be nothing but a claim, or one slip explains it.
"""

from __future__ import annotations

import sympy

from symbolic.claims.diagnosis.edits import sign_edits
from symbolic.claims.judging.documents.comparing import Fit, pairs_of
from symbolic.claims.judging.documents.doubts import Doubt
from symbolic.claims.judging.documents.equality import leaves
from symbolic.claims.judging.documents.memory import Error
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.lookup import Use
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.notation.length import size
from symbolic.notation.statements import Joint
from symbolic.notation.tree import Form
from symbolic.notation.types import Expression


class Link(Doubt):
    def judge(self) -> Finding:
        finding = self.holds() or self._weakly() or self._failure()
        finding = self._leap() or self._astray() or self._unbalanced() or finding
        self._remember(finding)
        return finding

    def _astray(self) -> Finding | None:
        """A value that names no equilibrium and is right at one, but only a sign away from the one under discussion."""
        match, focus = self.match, self.memory.focus
        is_value = self.is_claim or (self.is_headed and self.right.value in self.subject.parameters)
        if not (match and focus and is_value and self.memory.is_under_discussion(self.line)):
            return None
        is_elsewhere = any(
            match.case.includes(rest) for rest in self.memory.cases.equilibria
        ) and not match.case.includes(focus)
        if not is_elsewhere or self.is_at_rest or self.right.value.is_Matrix or self.line.hints & Hint.SUPPOSED:
            return None
        cases = [case for case in self._of_model if case.includes(focus)]
        if not self._search([self.version.with_left(self.left._replace(value=-self.left.value))], cases):
            return None
        self.match = None
        return Finding(
            Ruling.UNDECIDED,
            f"It holds {match.case.words}, but has the opposite sign {focus.words}, which was under discussion.",
        )

    def _unbalanced(self) -> Finding | None:
        """Any sum of rates is 0 at an equilibrium. One that is a slip from being 0 everywhere was meant as that."""
        match, tree = self.match, self.sides[0].tree
        is_of_rates = tree.form is Form.SUM and Use.RULE in self.left.use and len(tree.parts) > 1
        if not (match and match.case.bound and is_of_rates and self.subject.is_flow and self.right.value == 0):
            return None
        only = f"As written, it holds only {match.case.words}."
        is_nonlinear = len(tree.parts) > 2 and not self._is_linear(self.left.value)
        for edit in sign_edits(*self.sides[0]):
            versions = self.read([self.memory.formula(edit.text), self.sides[1]], 1)
            expected = f"{edit.text} = {self.sides[1].text}"
            if self._search(versions, [self.memory.cases.anywhere]):
                self.match = None
                return Finding(Ruling.WRONG, f"Likely slip: {edit.words}. {only}", expected=expected)
            if is_nonlinear and self._is_linear(versions[0].first[0].value):
                self.match = None
                return Finding(Ruling.UNDECIDED, f"{only} With one sign changed, its nonlinear terms would cancel.")
        return None

    def _is_linear(self, value: Expression) -> bool:
        variables = self.subject.variables
        polynomial = None if value.is_Matrix or size(value) > 200 else value.as_poly(*variables)
        return polynomial is not None and polynomial.total_degree() <= 1

    def _leap(self) -> Finding | None:
        """A step that is true only where some variable is absent, which nothing before it has said."""
        match, premises = self.match, self.memory.premises
        is_step = self.line.chain.joint.is_arrow and premises and premises[-1].line.number == self.line.number - 1
        if not match or not is_step or self.is_claim or self.is_at_rest or len(self.subject.variables) <= 1:
            return None
        absent = {one for one in self.subject.variables if match.case.bindings.get(one) == 0}
        if not absent & premises[-1].gap.free_symbols or self._search(self.versions, self._with_values(self._steps())):
            return None
        self.match = None
        return Finding(
            Ruling.UNDECIDED, f"It holds {match.case.words}, but does not follow from {premises[-1].line.where}."
        )

    def _weakly(self) -> Finding | None:
        """A claim that holds only where some of its own names are tied down, as after a silent substitution."""
        match = self._search(self.versions, self._cases, is_strong=False)
        if match is None or Use.PLACEHOLDER in self.right.use:
            return None
        if wrong := self.slip():
            return wrong._replace(note=f"{wrong.note} As written, it holds only {match.case.words}.")
        if Use.RULE in self.left.use and all(
            self.comparer.vanishes(pair[0], match.case) for pair in pairs_of(match.version.first)
        ):
            return Finding(Ruling.UNDECIDED, f"It is not the model's rule, though both sides are 0 {match.case.words}.")
        self.match = match
        return self._passed(match)

    def _failure(self) -> Finding:
        subject, other = self.subject, self.memory.other_model
        if carried := self.carried():
            return carried
        if not self._is_setting and self._search(self.versions, self._cases, least=Fit.NEAR):
            return Finding(
                Ruling.UNDECIDED,
                f"It is close, and rounding along the way may explain the rest. {self._contrast()}".strip(),
            )
        if self.is_approximate and self.right.value.free_symbols - subject.decimals.keys():
            return Finding(Ruling.SKIPPED, "It is an approximation.")
        own, given = (subject.unknowns(side.value) - {subject.time} for side in (self.right, self.left))
        is_ours = (
            bool(self.version.use & (Use.QUANTITY | Use.RULE)) or self.is_at_rest or self.lone == subject.eigenvalue
        )
        valued = {*subject.model.values, *(one[0] for one in self.memory.settings)}
        lacking = sorted(map(str, (self.version.inputs & subject.parameters) - valued | given))
        is_number = not self.right.value.free_symbols - subject.decimals.keys() and not self.right.value.is_Matrix
        if lacking and is_number and self.is_claim and (self.right.value.free_symbols or given or self.is_approximate):
            return Finding(Ruling.SKIPPED, f"It is about values, and none is given for {', '.join(lacking[:4])}.")
        if (
            other
            and not self._is_setting
            and (is_ours or not self.is_claim)
            and Use.RULE not in self.left.use
            and not self.line.chain.joint.is_arrow
        ):
            return Finding(
                Ruling.SKIPPED, f"It does not hold for the model, and may be about the other one on {other.where}."
            )
        if (len(own ^ given) <= 1 or not self.is_claim or subject.time in self.version.inputs) and (
            wrong := self.slip()
        ):
            return wrong._replace(note=f"{self._contrast()} {wrong.note}".strip()) if self.is_claim else wrong
        if Use.PLACEHOLDER in self.right.use:
            return Finding(Ruling.SKIPPED, "It is general theory: it has a function that is not defined.")
        if (own != given and (self.is_claim or self.is_headed)) or (
            own and self.lone is None and len(self.line.chain.links) <= 1
        ):
            strange = ", ".join(sorted(map(str, own ^ given or own))[:4])
            return Finding(Ruling.SKIPPED, f"It is general theory or notation: the model has no {strange}.")
        if not self.is_claim:
            return self._unsupported()
        if Use.RULE in self.left.use and self.right.typed & {*subject.states}:
            return Finding(
                Ruling.UNDECIDED, "It is not the model's rule. It may state another model.", expected=self._expected()
            )
        if (self.version.first[1].value.has(sympy.Abs) or self.left.value.has(sympy.Abs)) and (
            self.comparer.holds_somewhere(self.version, self.memory.cases.anywhere)
        ):
            return Finding(Ruling.UNDECIDED, "It holds on only a part of the parameters' ranges.")
        contrast = self._contrast()
        if contrast and self._is_definite():
            return Finding(Ruling.WRONG, contrast, expected=self._expected())
        if self.line.is_supposed:
            return Finding(Ruling.SKIPPED, "It supposes a case.")
        note = f"It holds under no reading that was tried, but may rest on something said in words. {contrast}"
        return Finding(Ruling.UNDECIDED, note.strip(), expected=self._expected())

    def _unsupported(self) -> Finding:
        last = self.memory.premises[-1] if self.memory.premises else None
        if last and self.line.chain.joint.is_arrow and last.line.number == self.line.number - 1:
            gap = self.subject.plain(sympy.Add(*(left - right for left, right in pairs_of(self.version.first))))
            is_alone = last.line.chain.joint in (Joint.START, Joint.IMPLIES, Joint.EQUIVALENT, Joint.ROW)
            if (
                gap.free_symbols == last.gap.free_symbols
                and is_alone
                and last.lone is None
                and self.memory.solved(last, self.memory.cases.anywhere)
            ):
                return Finding(
                    Ruling.WRONG, f"It does not follow from {last.line.where}, and does not hold for the model."
                )
            if gap.free_symbols <= last.gap.free_symbols and leaves(self.sides[1].tree) > 1:
                return Finding(Ruling.UNDECIDED, f"It does not follow from {last.line.where} alone.")
        return Finding(Ruling.SKIPPED, "It sets a value." if self.lone else "It is an equation that is posed.")

    def _is_definite(self) -> bool:
        """Whether the link can only be a claim, about things whose meaning is not in doubt."""
        subject, line = self.subject, self.line
        if Use.GUESS in self.version.use or line.is_supposed or Hint.CYCLE in line.hints or self.version.unknowns:
            return False
        left, right = (
            subject.space.inputs(side.value) & {*subject.parameters, *subject.states, subject.eigenvalue}
            for side in (self.left, self.right)
        )
        if left == right and (Use.QUANTITY not in self.left.use or self.left.value.is_Matrix) and not self.is_at_rest:
            return Use.WORK not in self.right.use or not left
        if not right:  # A number, which needs a value for every parameter.
            valued = {*subject.model.values, *(one[0] for one in self.memory.settings)}
            is_plain = self.right.value.free_symbols or not self.right.value.is_Integer
            return (
                subject.parameters <= valued
                and bool(is_plain)
                and not self.left.typed & {*subject.states}
                and (
                    line.piece.is_display
                    or len(line.chain.links) > 1
                    or self.is_approximate
                    or Hint.DOMINANT in line.hints
                )
            )
        is_named = (
            Use.QUANTITY in self.left.use
            or self.is_at_rest
            or (self.lone == subject.eigenvalue and (subject.is_linear or Hint.EIGEN in line.hints))
        )
        is_complete = len(right & subject.parameters) >= min(len(left & subject.parameters), 2)
        return (
            is_named
            and is_complete
            and line.piece.is_display
            and Use.WORK not in self.right.use
            and leaves(self.sides[1].tree) > 2
        )

    def _remember(self, finding: Finding) -> None:
        memory, subject, match = self.memory, self.subject, self.match
        is_equation = not self.is_claim or self.lone is not None or self.is_at_rest
        if finding.verdict is Ruling.WRONG:
            name = self.sides[0].tree.name if self.sides[0].tree.form is Form.NAME and self.lone is None else None
            premises = self.premise(self.version) if is_equation else []
            memory.errors.append(
                Error(self.line, self.left.value, self.right.value, name, premises[0] if premises else None)
            )
            memory.premises += self.premise(self.mended) if self.mended and is_equation else []
        elif is_equation and not (match and not match.case.bound):
            memory.premises += self.premise(match.version if match else self.version, is_posed=match is None)
        if Use.RULE in self.left.use and self.is_claim and self.right.typed & {*subject.states}:
            if finding.verdict.holds and match and not match.case.bound:
                memory.other_model = None
            elif (
                finding.verdict in (Ruling.UNDECIDED, Ruling.SKIPPED)
                and subject.time not in self.version.inputs
                and not self.is_approximate
            ):
                memory.other_model = (
                    self.line
                    if len(self.version.unknowns) < 3 and len(self.line.chain.links) <= 1
                    else memory.other_model
                )
        elif (
            match
            and self.is_claim
            and self.is_headed
            and leaves(self.sides[1].tree) > 2
            and (Use.QUANTITY in self.left.use or self.is_at_rest)
        ):
            memory.other_model = None
        if match and self.is_claim and leaves(self.sides[1].tree) > 1:
            memory.names.settled = dict(match.version.guesses) | memory.names.settled
        rests = (
            [rest for rest in memory.cases.equilibria if match.case.includes(rest)]
            if match and match.case.bound
            else []
        )
        memory.turn_to(rests, self.line)
