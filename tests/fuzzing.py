"""The parsers as targets for fuzzing. Only the toolkit's own error may come out of them.

test_fuzzing.py runs them briefly. For a long, coverage-guided run, install atheris and use

    python tests/fuzzing.py TARGET -max_total_time=600
"""

import contextlib
import sys
import tempfile
import warnings
from pathlib import Path

SAMPLES = {
    "formula": [
        r"\frac{f_7 p_3'}{\lambda^{2}(1 - s)} + \sum_{k=1}^{3} a_k e^{-k x}",
        "s*(1 - s^(n-1))/(1 - s^n) - 2.5e-3*ln(x)",
        r"\begin{pmatrix} 1 & a \\ |b| & \sqrt[3]{2} \end{pmatrix}^T",
        "1 < a b <= max(2, 3%) and W(x) > 0 or λ² ≥ s[1]",
    ],
    "claim": [
        "R0 = f s/(1 - p) = 2.25 with p = 0.8",
        r"sensitivity(f, of=R0) > 0.1",
        "stable_distribution = [0.56, 0.44]",
        "chain: f s = 1 - p => f = (1 - p)/s",
        "power(2)[a,j] = s p",
        "renewal_equation: 1 = f s/(λ (λ - p))",
        "components = [[j, a]]",
    ],
    "thesis": [
        (
            "\\newcommand{\\s}[1]{s^{#1}}\n% check: R0 with p = 0\n\\begin{align}R &= f \\s{1}"
            " \\\\ &= 0.45.\\end{align}"
            " $$x$$ \\input{x}"
        )
    ],
    "table": [
        ",a,b\na,0,1.5\nb,0.3,s*p\n",
        'Title\n\n0;"1,5"\n0,3;0,8;;note\n',
        "from,to,rate,kind\na,b,1,survival\n",
        "[0 1; .5 1 - p]",
        r"\begin{pmatrix} 0 & f \\ s & p \end{pmatrix}",
    ],
    "model": [
        'stages = ["n[a] for a in 1..2"]\ninitial = [1, 2]\nassume = ["f > s"]\n[parameters]\ns = { value = 0.5,'
        " range = [0, 1],"
        ' latex = "\\\\sigma" }\n'
        '[definitions]\nq = "s^2"\n[survival]\n"n[a] -> n[a+1] for a in 1..1" = "q"\n[reproduction]\n"n[2] ->'
        ' n[1]" = "f"\n'
        "[environments.bad]\nvalues = { f = 1 }\nnext = { bad = 1 }\n[observed]\ncounts = { 1 = 2, 2 = 3 }\nfit"
        ' = ["s"]',
        '[map]\nx = "g*y"\n[within_season.y]\nrate = "-a*y"\nstart = "x"\nfrom = 0\nto = "T"\n'
        "[harvest]\nyield ="
        ' "a*x"\ncontrol = "a"\n'
        "[parameters]\ng = { distribution = { uniform = [1, 2] } }",
        'survival = [[0, 0], ["s", 0.5]]\n[recruitment]\nlaw = "a*B/(1 + B)"\ninto = { 1 = 1 }\nspawning = { 2 = "c" }',
        'cycle = ["a", "b"]\n[environments.a]\ntransitions = [[1]]\n[environments.b]\ntransitions = [[2]]',
    ],
}


def attempt(target, content):
    import symbolic
    from symbolic.notation.reading import read_formula
    from symbolic.notation.vocabulary import Vocabulary

    with contextlib.suppress(symbolic.InputError), warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore", symbolic.ModelWarning)
        if target == "formula":
            with contextlib.suppress(symbolic.InputError):
                read_formula(content.decode(errors="replace"))
            read_formula(
                content.decode(errors="replace"),
                Vocabulary(["a", "b", "s", "x", "a_1", "a_2", "a_3", "lambda"]),
                decimals={},
            )
            return
        path = Path(folder) / {"claim": "a.txt", "thesis": "a.tex", "table": "a.csv", "model": "a.toml"}[target]
        path.write_bytes(content)
        if target in ("table", "model"):
            symbolic.load(path)
        else:
            values = {"f": 1.5, "s": 0.3, "p": 0.8}
            model = symbolic.LifeCycle(
                survival={"j -> a": "s", "a -> a": "p"}, reproduction={"a -> j": "f"}, parameters=values
            )
            str(symbolic.check(model, file=path))


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["symbolic"]):
        import symbolic.claims.sources
        import symbolic.interface
        import symbolic.notation.grammar
        import symbolic.readers.literals
        import symbolic.readers.tables  # noqa: F401

    chosen = sys.argv[1]
    with tempfile.TemporaryDirectory() as corpus:
        for number, sample in enumerate(SAMPLES[chosen]):
            (Path(corpus) / str(number)).write_text(sample)
        atheris.Setup([sys.argv[0], corpus, "-timeout=30", *sys.argv[2:]], lambda content: attempt(chosen, content))
        atheris.Fuzz()
