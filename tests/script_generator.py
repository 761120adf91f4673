r"""Random R, MATLAB and numpy scripts that leave a matrix in A, from the grammars in script_grammars/.

A grammar lists the forms of each kind under [KIND], parted by line ends or by two spaces. Those under [KIND leaf]
are the simple ones, which end the nesting. Forms are joined as text, without brackets, so precedence is the
language's to decide. In a form, \n starts a line and \t indents it, and these are holes:

    ?S      a form of the kind S; ?S! is never a leaf
    ?S,,    as many as A has rows, parted by commas; ?S;; parts them by semicolons and ?S~~ by spaces
    ?S@v    a form in which ?it is a variable of the kind v
    ?v      a variable of the kind v; if there is none yet, a form under [v] defines one beforehand
    ?+v     a new variable, which later forms may use
    ?*i     a new local variable, which only the holes of this form may use
    ?v1     the same text wherever ?v1, ?+v1 or ?*v1 stands in this form
    ?one    an index that counts from 1; ?zero counts from 0
    ?size   the rows of A; likewise ?less and ?more for one fewer or more, and ?cells for the square

At the end each variable is added into A by a form under [use v], where it is ?it. No form discards a value that
may fail, so an error anywhere is an error in building A.
"""

import functools
import random
import re
from collections import defaultdict
from pathlib import Path

HOLE = re.compile(r"\?([+*]?)([A-Za-z]+)(\d?)(!|,,|;;|~~|@[a-z])?")
SEPARATORS = {",,": ", ", ";;": "; ", "~~": " "}
LOCALS = "ix"
NESTING = (0.35, 0.2, 0.1, 0.05)  # The chance of a form that is not a leaf, at each depth.
ALIASES = [("np", "sp")] * 7 + [("numpy", "sympy"), ("xp", "sym"), ("sp", "np")]


@functools.cache
def grammar(language):
    forms = defaultdict(list)
    for line in (Path(__file__).parent / "script_grammars" / f"{language}.txt").read_text().splitlines():
        if heading := re.fullmatch(r"\[([A-Za-z ]+)\]", line):
            kind = heading[1]
        elif line and not line.startswith("#"):
            forms[kind] += [form.replace(r"\n", "\n").replace(r"\t", "    ") for form in re.split(" {2,}", line)]
    return dict(forms)


class Script:
    def __init__(self, language, chance):
        self.forms, self.chance = grammar(language), chance
        self.size = size = chance.choice((2, 3))
        self.numbers = {"size": size, "less": size - 1, "more": size + 1, "cells": size**2}
        self.lines, self.pool, self.locals, self.counts = [], defaultdict(list), defaultdict(list), defaultdict(int)

    def name(self, kind):
        self.counts[kind] += 1
        return f"{kind}{self.counts[kind]}".replace("m1", "A")

    def variable(self, kind):
        if kind in LOCALS:
            return self.chance.choice(self.locals[kind])
        if not self.pool[kind]:
            hidden, self.locals = self.locals, defaultdict(list)
            self.write(kind, depth=1)
            self.locals = hidden
        return self.chance.choice(self.pool[kind])

    def is_in_scope(self, form):
        return all(self.locals[kind] or f"?*{kind}" in form for _, kind, *_ in HOLE.findall(form) if kind in LOCALS)

    def expand(self, kind, depth, is_nested=False, it=None):
        if f"{kind} leaf" in self.forms:
            is_nested = is_nested or (depth < len(NESTING) and self.chance.random() < NESTING[depth])
            kind, depth = kind if is_nested else f"{kind} leaf", depth + 1
        while not self.is_in_scope(form := self.chance.choice(self.forms[kind])):
            pass
        return self.fill(form, depth, {"it": it, **self.numbers})

    def fill(self, form, depth, known):
        new = list(dict.fromkeys(hole[:3] for hole in HOLE.findall(form) if hole[0]))
        for mark, kind, number in new:
            known[kind + number] = self.name(kind)
            if mark == "*":
                self.locals[kind].append(known[kind + number])

        def text_of(hole):
            mark, kind, number, suffix = hole.groups()
            if (mark or number or len(kind) > 1) and kind + number in known:
                return str(known[kind + number])
            if kind in ("one", "zero"):
                text = str(self.chance.randrange(self.size) + (kind == "one"))
            elif len(kind) == 1 and kind.islower():
                text = self.variable(kind)
            elif suffix in SEPARATORS:
                text = SEPARATORS[suffix].join(self.expand(kind, depth + 1) for _ in range(self.size))
            elif suffix and suffix[0] == "@":
                text = self.expand(kind, depth, it=self.variable(suffix[1]))
            else:
                text = self.expand(kind, depth, is_nested=suffix == "!")
            if number:
                known[kind + number] = text
            indent = re.match(" *", form[: hole.start()].rpartition("\n")[2])[0]
            return text.replace("\n", "\n" + indent)

        text = HOLE.sub(text_of, form)
        for mark, kind, number in new:
            self.locals[kind].pop() if mark == "*" else self.pool[kind].append(known[kind + number])
        return text

    def write(self, kind, depth=0, it=None):
        self.lines.append(self.expand(kind, depth, it=it))

    def build(self):
        for _ in range(self.chance.choice((1, 1, 2, 2, 3))):
            self.write("STEP")
        self.variable("m")
        for kind, names in list(self.pool.items()):
            for name in names:
                if name != "A":
                    self.write(f"use {kind}", it=name)
        self.write("END")
        return "\n".join(self.lines) + "\n"


def with_imports(text, chance):
    numpy, sympy = chance.choice(ALIASES)
    imports = {
        "np.": f"import numpy as {numpy}\n",
        "sp.": f"import sympy as {sympy}\n",
        "math.": "import math\n",
        "copy.": "import copy\n",
        "leslie(": "from scipy.linalg import leslie\n",
    }
    head = "".join(line for use, line in imports.items() if use in text)
    body = re.sub(r"\b[ns]p(?=\.)", lambda name: numpy if name[0] == "np" else sympy, text)
    return re.sub(r"import (\w+) as \1\n", r"import \1\n", head) + body


def script(language, seed):
    """Its last line analyses A, and changes nothing."""
    chance = random.Random(f"{language} {seed}")
    text = Script(language, chance).build()
    if language == "matlab" and text.startswith("function"):
        return "1;\n" + text
    return with_imports(text, chance) if language == "python" else text
