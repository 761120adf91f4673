import pytest
import sympy
from helpers import random_life_cycle
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, exp, log, sqrt

import symbolic
from symbolic.notation.printing import Notation
from symbolic.notation.reading import read_formula
from symbolic.notation.vocabulary import Vocabulary

NAMES = "lambda a b c d e f g h i j alpha beta gamma t_e t_0 x_n p_3 p_3' p_4 p_6' s_J S_3 s_4 s_JA s_AJ f_1 f_2 s_1"
lam, a, b, c, d, e, f, g, h, i, j, alpha, beta, gamma, te, t0, x, p3, q3, p4, q6, sJ, S3, s4, sJA, sAJ, f1, f2, s1 = (
    sympy.symbols(NAMES)
)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (
            r"\lambda^{7} + (-e - j) \ \lambda^{6} + e j \ \lambda^{5} - a b c f h \ \lambda^{2}"
            r" + (a b c e f h - a b c d g i) \ \lambda",
            lam**7 + (-e - j) * lam**6 + e * j * lam**5 - a * b * c * f * h * lam**2
            + (a * b * c * e * f * h - a * b * c * d * g * i) * lam,
        ),
        (r"\frac{\ln \gamma\beta}{\alpha(t_e - t_0)}", log(gamma * beta) / (alpha * (te - t0))),
        (r"\gamma\beta x_n \exp[-\alpha x_n(t_e - t_0)]", gamma * beta * x * exp(-alpha * x * (te - t0))),
        (r"p_3' p_{4} + p'_6 s_{J}", q3 * p4 + q6 * sJ),
        (r"p_3^{\prime} - p_3", q3 - p3),
        (r"\frac{S_{3}}{1 - s_4}", S3 / (1 - s4)),
        (r"s_{JA} - s_{AJ}", sJA - sAJ),
        (r"2.7903 \cdot 10^{-5}", Rational(27903, 10**9)),
        ("0{,}307", Rational(307, 1000)),
        ("λ² − 2×p₃′", lam**2 - 2 * q3),
        (r"\sum_{k=1}^{2} f_k \lambda^{-k} \prod_{m=1}^{k-1} s_m", f1 / lam + f2 * s1 / lam**2),
        (r"\left(\frac12 + \sqrt[3]{a}\right)\,\sqrt{b}", (Rational(1, 2) + a ** Rational(1, 3)) * sqrt(b)),
        (r"15.8\%", Rational(158, 1000)),
        ("-a^2 + 2^-b", -(a**2) + 2**-b),
        ("a^b^c", a ** (b**c)),
        ("a/b/c*d", a * d / (b * c)),
        ("abc", a * b * c),
        (r"\ln a/\ln b", log(a) / log(b)),
        (r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}", sympy.ImmutableMatrix([[a, b], [c, d]])),
        (r"\nicefrac{a}{b} + {c \over d} + \log_2 f", a / b + c / d + log(f) / log(2)),
        (r"\log{\left(a \right)}^{2} + \ln |b|^2", log(a) ** 2 + log(abs(b) ** 2)),
        (r"||a| - b| + |\ln|c||", abs(abs(a) - b) + abs(log(abs(c)))),
        (r"√25 + \frac a.5 + 2.*b", 5 + 2 * a + 2 * b),
        ("2(a + b)*c", sympy.Mul(2, a + b, c)),
        ("(a > 1 and b < 2) or c >= 3", ((a > 1) & (b < 2)) | (c >= 3)),
        (r"(a, b)^\top", sympy.ImmutableMatrix([[a, b]])),
    ],
)  # fmt: skip
def test_formulas_as_people_write_them(text, meaning):
    assert read_formula(text, Vocabulary(NAMES.split())) == meaning


@pytest.mark.parametrize("name", ["E", "I", "S", "N", "O", "Q", "beta", "gamma", "int", "eps", "pi", "p_3'", "s_I[7]"])
def test_a_name_is_only_a_name(name):
    assert read_formula(f"2*{name}") == 2 * sympy.Symbol(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a/b c", "could be a/(b*c) or (a/b)*c"),
        (r"\ln a/b", "how far ln reaches"),
        ("p_5", 'nothing in the model is called "p_5"'),
        ("p_34", 'nothing in the model is called "p_34"'),
        ("(a + b", "a bracket is not closed"),
        ("a + * b", '"*" is out of place at character 5'),
        ("a b)", '")" is out of place'),
        ("1 000", "an operator is missing"),
        ("a/0", "divides by zero"),
        ("2e-5", "could be one number or use the parameter e"),
        (r"a \input{x}", r'cannot read "\input"'),
        ("__import__('os')", "cannot read"),
        ("", "empty"),
        (r"\ln a (b)^2", "how far ln reaches"),
        (r"\sin^{-1} a", '"^" is out of place'),
        (r"a \cancel{b}", r'cannot read "\cancel"'),
        (r"a \tag{1}", r'cannot read "\tag"'),
        ("(a + b]", '"]" is out of place at character 7'),
        ("(a + )", '")" is out of place at character 6'),
        ("a & b", '"&" is out of place'),
        ("0,5", '"," is out of place'),
        (r"a^2\,100", "an operator is missing"),
        (r"\begin{pmatrix} a & \\ c & d \end{pmatrix}", "one of its entries is empty"),
    ],
)
def test_what_cannot_be_read_is_never_guessed(text, message):
    with pytest.raises(symbolic.InputError) as error:
        read_formula(text, Vocabulary(NAMES.split()))
    assert message in str(error.value)


def timed(*declared, takes_delays=True):
    vocabulary = Vocabulary(declared, is_open=True, variables=["N", "P", "x_1"], takes_delays=takes_delays)
    for name in vocabulary.variables:
        vocabulary.mention(name)
    return vocabulary


@pytest.mark.parametrize("now", ["N(t)", "N_t", "N[t]", "N_{t}", r"N\left(t\right)", "Nₜ", "N[n]", "N (t)"])
def test_a_variable_may_carry_the_time(now):
    assert read_formula(f"r*{now}*(1 - {now}/K)", timed()) == read_formula("r*N*(1 - N/K)")


def test_the_time_in_products_and_beside_an_index():
    assert read_formula(r"rN_tP_t + x_{1,t} e^{-aP(t)}", timed()) == read_formula("r*N*P + x_1*exp(-a*P)")


@pytest.mark.parametrize("earlier", ["N[t-2]", "N(t - 2)", "N_{t-2}", "N_(t-2)", "Nₜ₋₂", "N_{n-2}"])
def test_an_earlier_time_is_a_delay_and_never_a_product(earlier):
    vocabulary = timed()
    assert vocabulary.delays == {} and read_formula(earlier, vocabulary) in vocabulary.delays
    assert list(vocabulary.delays.values()) == [(sympy.Symbol("N"), 2)]
    with pytest.raises(symbolic.InputError, match="is a delay"):
        read_formula(earlier, timed(takes_delays=False))


@pytest.mark.parametrize(("text", "message"), [("N(t - tau)", "whole number"), ("N[t+1]", "a later value")])
def test_other_times_are_refused(text, message):
    with pytest.raises(symbolic.InputError, match=message):
        read_formula(text, timed())


def test_declared_names_are_not_times():
    assert read_formula("N(t - 1)", timed("t")) == read_formula("N*(t - 1)")
    assert read_formula("N_t + N_total", timed("N_t")) == sympy.Symbol("N_t") + sympy.Symbol("N_total")


def test_letters_that_can_be_cut_in_two_ways_are_an_ambiguity():
    with pytest.raises(symbolic.InputError, match="Both fit"):
        read_formula("abc", Vocabulary(["a", "ab", "bc", "c"]))


@pytest.mark.parametrize("latex", [r"\input{/etc/passwd}", "a_b_c", "{a", "a^^5c", "a%", r"\mathrm"])
def test_a_parameters_latex_is_only_a_symbol(latex):
    with pytest.raises(symbolic.InputError, match="latex"):
        symbolic.Map({"x": "r*x"}, parameters={"r": {"latex": latex}})


def assert_reads_back(expression, notation):
    vocabulary = Vocabulary(["lambda"])
    for symbol, latex in notation.forms.items():
        vocabulary.add(symbol.name, latex=latex)
    for text in (notation.plain(expression), notation.latex(expression)):
        again = read_formula(text, vocabulary)
        assert again == expression or sympy.expand(again - expression) == 0, text


def _notation():
    notation = Notation()
    for name in ["a", "s1", "s_1", "p_3'", "beta", "mat2", "int", "s_I[7]", "xhat", "e", "q"]:
        notation.declare(name, r"\sigma_{\max}" if name == "q" else None)
    return notation


_LEAVES = st.sampled_from([*_notation().forms, *map(Rational, ["2", "-3", "1/2", "0.307", "5/7"])])
_EXPRESSIONS = st.recursive(
    _LEAVES,
    lambda parts: st.one_of(
        st.tuples(parts, parts).map(lambda pair: pair[0] + pair[1]),
        st.tuples(parts, parts).map(lambda pair: pair[0] - pair[1]),
        st.tuples(parts, parts).map(lambda pair: pair[0] * pair[1]),
        st.tuples(parts, parts).map(lambda pair: pair[0] / pair[1]),
        st.tuples(parts, st.sampled_from([2, -2, Rational(1, 2), Rational(1, 3), sympy.Symbol("a")])).map(
            lambda pair: pair[0] ** pair[1]
        ),
        st.tuples(st.sampled_from([exp, log, sympy.LambertW]), parts).map(lambda pair: pair[0](pair[1])),
    ),
    max_leaves=8,
).filter(lambda one: not one.has(sympy.zoo, sympy.nan, sympy.I, sympy.oo, -sympy.oo))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(_EXPRESSIONS)
def test_any_printed_expression_reads_back(expression):
    assert_reads_back(expression, _notation())


@pytest.mark.parametrize("seed", range(6))
def test_every_printed_result_reads_back(seed):
    analysis = symbolic.analyze(random_life_cycle(seed))
    for request in ("charpoly", "lambda", "R0", "sensitivity(s_1, f_1)", "generation_time_R0", "threshold(f_1)"):
        result = analysis[request]
        for expression in [
            *([] if result.formula is None else [result.formula]),
            *(body for _, body in result.definitions),
        ]:
            assert_reads_back(expression, result.study.notation)


@pytest.mark.parametrize(
    "value",
    [r"\nicefrac{4}{2}", r"{4 \over 2}", r"\log_2 4", r"√16/2", r"\frac21", "2^1^3", r"\frac{\ln |3|^2}{\ln 3}"],
)
def test_a_claim_and_a_document_read_a_formula_alike(value, tmp_path):
    model = symbolic.LifeCycle(
        survival={"j -> a": "s"}, reproduction={"a -> j": "f"}, parameters={"f": 4, "s": Rational(1, 2)}
    )
    document = tmp_path / "chapter.tex"
    document.write_text(f"We find $R_0 = {value}$.")
    for report in (symbolic.check(model, f"R0 = {value}"), symbolic.check(model, file=document)):
        assert [verdict.verdict for verdict in report] in (["agrees"], ["proved"])
