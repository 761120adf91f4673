"""Scripts. Those that are read are also run in their own language, which must give the same matrix."""

import json
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import sympy
from reading import growth_rate, has_matrix, quietly

import symbolic

MATRIX = [[0, 1.5, 4], [0.3, 0, 0], [0, 0.45, 0.8]]
ROWS = "0, 1.5, 4, 0.3, 0, 0, 0, 0.45, 0.8"
R_MATRIX = f"A <- matrix(c({ROWS}), 3, byrow = TRUE)\n"
M_MATRIX = "A = [0 1.5 4; .3 0 0; 0 .45 .8];\n"
NUMPY = "import numpy as np\n"
P_MATRIX = f"{NUMPY}A = np.array({MATRIX})\n"

# Each leaves MATRIX in A.
R = [
    "A = matrix(c(0, .3, 0, 1.5, 0, .45, 4, 0, .8), ncol=3)",
    f"(A <- matrix(data = c({ROWS}), nr = 3L, byrow = T,\n dimnames = list(NULL, paste0('s', 1:3))))",
    f"t(matrix(c({ROWS}), 3, 3)) -> A",
    f"A <- c({ROWS}) |>\n  matrix(nrow = 3) |> t()",
    f"v <- c({ROWS}); A <- matrix(v, 3); A <- t(A)",
    "A <- c(0, .3, 0, 1.5, 0, .45, 4, 0, .8); dim(A) <- c(3, 3)",
    "A <- cbind(c(0, 3/10, 0), c(3/2, 0, 45e-2), c(2^2, 0, 1 - .2))",
    "A <- structure(c(0, .3, 0, 1.5, 0, .45, 4, 0, .8), .Dim = c(3L, 3L))",
    "f <- c(0, 1.5, 4); s <- c(.3, .45)\nA <- rbind(f, cbind(diag(s), c(0, .8)))",
    "f <- c(0, 1.5, 4); s <- c(.3, .45, .8); n <- length(f)\nA <- matrix(0, n, n)\nA[1, ] <- f\n"
    "diag(A[-1, -n]) <- s[-n]\nA[n, n] <- s[n]",
    "A <- matrix(0, 3, 3); A[row(A) == col(A) + 1] <- c(.3, .45); A[1, 2:3] <- c(1.5, 4); A[9] <- .8",
    "A <- diag(c(0, 0, .8)); A[cbind(2:3, 1:2)] <- c(.3, .45); A[1, -1] <- c(3, 8)/2",
    "st <- c('e', 'y', 'a'); A <- matrix(0, 3, 3); rownames(A) <- colnames(A) <- st\n"
    "A['e', ] <- c(0, 1.5, 4); A['y', 'e'] <- .3; A\nA['a', c('y', 'a')] <- c(.45, .8)",
    "p <- list(s = .3, m = 5); p$g <- .45; v <- c(old = .8)\nA <- matrix(c(0, p$s*p[['m']], v['old']*p$m,\n"
    "p$s, 0, 0, 0, p$g, v[['old']]), 3, byrow = TRUE)",
    "vr <- list(s = .3, m = 5); e <- expression(0, s*m, .8*m, s, 0, 0, 0, .45, .8)\n"
    "A <- matrix(sapply(e, eval, vr, NULL), nrow = sqrt(length(e)), byrow = TRUE)",
    "d <- data.frame(s = c(.3, .45), m = c(1.5, 4))\nA <- with(d, rbind(c(0, m), c(s[1], rep(0, 2)), c(0, s[2], .8)))",
    "s <- 0.9\ns <- 0.3\nA <- matrix(c(0, 1.5, 4, s, 0, 0, 0, .45, .8), 3, byrow = TRUE)\ns <- 0.1",
    "a <- -2^2 + 8; b <- 2^-1*3; k <- -1:1\nA <- rbind(c(k[2], b, a), c(.3, 0, 0), c(0, .45, .8))",
    "U <- rbind(0, c(.3, 0, 0), c(0, .45, .8)); F <- rbind(c(0, 1.5, 4), 0, 0); A <- U +\n F",
    "X <- rbind(c(0, 3, 5), c(.6, 0, 0), c(0, .9, 1)); H <- diag(c(.5, .5, .8)); A <- X %*% H; e <- eigen(A)",
    R_MATRIX + "N <- matrix(0, 3, 3); N[, 1] <- 1\nfor (t in 2:3)\n  N[, t] <- A %*% N[, t - 1]",
    R_MATRIX + "f <- function(A) { A[1, 2] <- 9; A }\nx <- sapply(1:2, function(i) { A[1, i] <- 7; i })\nf(A)",
    R_MATRIX + "I <- diag(3); e <- eigen(A); l <- eigen(t(A)); s <- 'A[1, 2] <- 9 # \" ' # A <- 0",
    R_MATRIX + "e <- eigen(A); B <- A\nfor (i in 1:3) { B[1, 2] <- i; print(eigen(B)$values) }",
    "s <- c(.3, .45); A <- diag(c(0, 0, .8)); A[1, ] <- c(0, 1.5, 4)\nfor (i in seq_along(s)) A[i + 1, i] <- s[i]",
    R_MATRIX.replace("0.8", "0") + "mend <- function() A[3, 3] <<- .8\nmend()",
    "s <- vector(length = 2); s[1] <- .3; s[2] <- .45; f <- vector('numeric', 3); f[2:3] <- c(1.5, 4)\n"
    "A <- rbind(f, cbind(diag(s), outer(0:1, .8, FUN = '*')))",
    R_MATRIX.replace("1.5", "0") + "print(A[1, 2] <- 1.5)",
    "make <- function(f, s, p = .8) {\n  L <- rbind(f, cbind(diag(s), 0))\n  if (p > 0) L[3, 3] <- p\n  L\n}\n"
    "A <- make(s = c(.3, .45), c(0, 1.5, 4))",
    "for (s in 1:3/10) last <- s\nA <- matrix(c(0, s, 0, 1.5, 0, .45, 4, 0, .8), 3)",
    "v <- data.frame(a = c(0, .3, 0), b = c(1.5, 0, .45), c = c(4, 0, .8)); colnames(v) <- c('c', 'b', 'a')\n"
    "A <- cbind(v$c, v$b, v$a)",
    "p <- list(a = .45, b = .3); names(p) <- c('b', 'a'); d <- data.frame(x = 1:2, s = .4)\n"
    "A <- rbind(c(0, 1.5, 4), c(p$a, 0, 0), c(0, p$b, sum(d$s)))",
]
MATLAB = [
    "clear; clc\nA = [0, 1.5, 4 % eggs\n  0.3, 0, 0\n  0, .45, ...\n .8]\nn = [1 2 3]';",
    "s = .3; m = 5; d = .2;\nA = [0 s*m (1 - d)*m; s 0 0; 0 .45 1 - d];",
    "x = 1; A = [0 .3 0; 1.5 0 .45; 4 x-1 +.8]';",
    "f = [0 1.5 4]; s = [.3 .45]; A = diag(s, -1); A(1, :) = f; A(end, end) = .8;",
    "f = [0 3 8]./2; s = [.3; .45]; A = [f; diag(s) [0; .8]];",
    "n = 3; A = zeros(n); A(1, 2:n) = [1.5 4]; A(2, 1) = .3; A(6) = .45; A(n, n) = .8;",
    "A(1, 2) = 1.5; A(2, 1) = .3; A(1, 3) = 4; A(3, 2) = .45; A(3, 3) = .8;",
    "p.s = .3; p.m = 5; q(1) = .45; q(2) = .8; A = [0 p.s*p.m 2^3^0*4; p.s 0 0; 0 q];",
    f"v = [{ROWS}]; A = reshape(v, 3, 3)';",
    "%{\nA = [1 2; 3 4];\n%}\n" + M_MATRIX + "disp('it''s 100% A = 1'); n = ones(3, 1);\n"
    "for t = 1:3, n = A*n; if t > 1, x = n(end); end, end\n[V, D] = eig(A); B = A^2;",
    "s = [.3 .45]; A = zeros(3); A(1, :) = [0 1.5 4]; A(3, 3) = .8;\nfor k = 1:2\n  A(k+1, k) = s(k);\nend",
    "make = @(f, s) [f; diag(s) [0; .8]];\nA = make([0 1.5 4], [.3 .45]);",
    "A = [0 .3 0; 1.5 0 .45; 4 0 .8].^1';",
]
PYTHON = [
    f"from numpy import *\nA = array([{ROWS}]).reshape(3, 3)",
    f"{NUMPY}A = np.matrix('0 1.5 4; .3 0 0; 0 .45 .8')",
    "A = [[0]*3 for _ in range(3)]\nA[0] = [0, 1.5, 4]\nA[1][0], A[2][1], A[2][2] = .3, .45, .8",
    f"{NUMPY}f, s = [0, 1.5, 4], [.3, .45]\nA = np.diag(s, -1)\nA[0] = f\nA[2, 2] = .8",
    f"A = {MATRIX}\nn = [1, 2, 3]",
    f"{NUMPY}s, m = 0.3, 5\nA = np.array([[0, s, 0], [s*m, 0, .45], [2**2, 0, 1 - .2]], dtype=float).T",
    f"{NUMPY}A = np.zeros((3, 3))\nA[0, 1:] = [1.5, 4]\nA[1][0] = .3\nA[-1, 1] = .45\nA[2, 2] += .8",
    f"{NUMPY}f = [0] + [1.5, 4]\nA = np.diag([.3, .45], k=-1)\nA[0] = f\nA[len(f) - 1, -1] = .8",
    f"{NUMPY}A = np.zeros([3, 3])\nB = A\nrow = A[0]\nrow[1:] = 1.5, 4\n"
    "np.fill_diagonal(B[1:], [.3, .45])\nB[2, 2] = .8",
    f"{NUMPY}p = {{'s': .3, 'm': 5}}\nA = np.vstack([[0, p['s']*p['m'], 4], [p['s'], 0, 0], [0, .45, .8]])",
    f"{NUMPY}from scipy.linalg import leslie\nA = leslie([0, 1.5, 4], [.3, .45])\nA[2, 2] = .8",
    P_MATRIX + "def project(M, n):\n    out = np.zeros(3)\n    out[:] = M @ n\n    return out\n"
    "n = np.ones(3)\nfor t in range(3):\n    n = project(A, n)\n    n[0] = 1\nprint(f'{A}', np.linalg.eig(A))",
    f"{NUMPY}def main():\n    global A\n    A = np.array({MATRIX})\n    np.linalg.eigvals(A)\n"
    "if __name__ == '__main__':\n    main()",
    f"{NUMPY}A = np.diag([0, 0, .8])\nA[0] = 0, 1.5, 4\nfor i, s in enumerate([.3, .45]):\n    A[i + 1, i] = s",
    "s = .1\ndef f():\n    global s\n    s = .3\nf()\nA = [[0, 1.5, 4], [s, 0, 0], [0, .45, .8]]",
    P_MATRIX.replace("0.8", "0") + "def mend(M):\n    M[2, 2] = .8\nmend(A)",
    P_MATRIX.replace("1.5", "0") + "np.fliplr(A)[0, 1] = 1.5",
    f"import sympy as sp\n{NUMPY}A = sp.diag(0, 0, .8)\nA[0, 1], A[1, 0], A[2, 1] = 1.5, .3, .45\n"
    "A[0, 2] = len(np.arange(.1, .4, .1))\nA = np.array(A, dtype=float)",
]  # fmt: skip
SCRIPTS = {"R": R, "m": MATLAB, "py": PYTHON}


@pytest.mark.parametrize(("suffix", "text"), [(suffix, text) for suffix, texts in SCRIPTS.items() for text in texts])
def test_the_ways_to_write_a_matrix(model_file, suffix, text):
    assert has_matrix(quietly(model_file(text, f"script.{suffix}")), MATRIX)


@pytest.mark.parametrize(
    ("suffix", "command", "between"),
    [
        ("R", ["Rscript"], "\ncat('\\nA:', t(A), '\\n'); rm(list = ls())\n"),
        ("m", ["octave", "--no-gui", "-q"], "\nprintf('\\nA: %s\\n', sprintf('%g ', A')); clear\n"),
    ],
)
def test_their_own_language_reads_them_alike(model_file, needs, suffix, command, between):
    needs(command[0])
    path = model_file("".join(text + between for text in SCRIPTS[suffix]), f"scripts.{suffix}")
    output = subprocess.run([*command, path], capture_output=True, text=True, check=True).stdout
    found = [list(map(float, line.split()[1:])) for line in output.splitlines() if line.startswith("A:")]
    assert len(found) == len(SCRIPTS[suffix]) and np.allclose(found, np.ravel(MATRIX))


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_python_reads_them_alike():
    for text in PYTHON:
        exec(text, names := {"__name__": "__main__"})
        assert np.allclose(names["A"], MATRIX)


@pytest.mark.parametrize(
    "text",
    [
        f"matrix(c({ROWS}), ncol=3, byrow=TRUE)",
        "rbind(c(0, 1.5, 4), c(.3, 0, 0), c(0, .45, .8))",
        f"np.array({MATRIX})",
        f"array({MATRIX})",
        "s <- .3; L <- matrix(c(0, s, 0, 1.5, 0, .45, 4, 0, .8), 3)",
        "s = .3; L = [0 1.5 4; s 0 0; 0 .45 .8]",
        "[0 .3 0; 1.5 0 .45; 4 0 .8]'",
    ],
)
def test_a_pasted_expression(text):
    assert has_matrix(quietly(text), MATRIX)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.Rmd", f"A <- 1 in prose\n```{{r, eval=FALSE}}\nA <- diag(2)\n```\n```{{r}}\n{R_MATRIX}```\n"),
        ("a.ipynb", '{"cells": [{"cell_type": "code", "source": ["%matplotlib inline\\n", "A = ' + f'{MATRIX}"]}}]}}'),
        ("a.txt", R_MATRIX),
        ("a.txt", M_MATRIX + "eig(A)"),
        ("a.txt", P_MATRIX),
    ],
)
def test_code_in_other_files(model_file, name, text):
    assert has_matrix(quietly(model_file(text, name)), MATRIX)


def test_the_authors_names_become_parameters_definitions_and_stages(model_file):
    text = (
        "s.juv <- 0.4  # first-year survival\ng <- 1/4\nlambda <- 2\nadult <- 0.9\nunused <- 7\nm <- c(0, 3)\n"
        "stay <- s.juv*(1 - g)\nA <- matrix(c(stay, s.juv*g, lambda*m[2], adult), 2,\n"
        "  dimnames = list(c('young', 'adult'), c('young', 'adult')))"
    )
    model = quietly(model_file(text, "a.R"))
    assert model.stages == ("young", "adult")
    assert model.matrix == sympy.Matrix(sympy.sympify([["stay", "lambda_rate*m_2"], ["g*s_juv", "adult_rate"]]))
    values = {"s_juv": Fraction(2, 5), "g": Fraction(1, 4), "lambda_rate": 2, "m_2": 3, "adult_rate": Fraction(9, 10)}
    assert {one.name: one.value for one in model.parameters} == values
    assert (model.parameter("s_juv").meaning, model.parameter("g").range) == ("first-year survival", (0, 1))
    assert has_matrix(model.with_values(g=0.5), [[0.2, 6], [0.2, 0.9]])


def test_a_name_that_is_never_set_is_a_symbol():
    model = quietly("matrix(c(0, s, f, p), 2)")
    assert model.matrix == sympy.Matrix(sympy.sympify([[0, "f"], ["s", "p"]])) and "no value" in model.reading


def test_a_sum_of_survival_and_fecundity_is_split(model_file):
    model = quietly(model_file("s = .3; T = [0 0; s .5]; F = [0 4*s; 0 0]; A = T + F; eig(A)", "a.m"))
    assert has_matrix(model, [[0, 1.2], [0, 0]], "reproduction") and has_matrix(model, [[0, 0], [0.3, 0.5]], "survival")


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("R", "A <- matrix(0, 3, 3)\nA[1, 3] <- 4\nfor (i in sample(2)) A[i + 1, i] <- 0.5", "line 3 .*a loop"),
        ("R", R_MATRIX + "if (wet) {\n  A[1, 2] = 2\n}", "line 2 .*a condition"),
        ("R", R_MATRIX + "A <- harvest(A)", "line 2 .*harvest"),
        ("R", R_MATRIX + "A[2, 1] <- runif(1)", "line 2 .*runif"),
        ("R", R_MATRIX + "source('more.R')", "line 2 .*source"),
        ("R", R_MATRIX + "cull <- function() A[3, 3] <<- 0\nreplicate(n, cull())", "line 3 .*replicate"),
        ("R", R_MATRIX + "suppressWarnings(A[1, 2] <- 7)", "line 2 "),
        ("R", R_MATRIX + "A %<>% adjust", "line 2 "),
        ("R", R_MATRIX + "B <- adjust(A)\neigen(B)", 'line 2 .*"B".*adjust'),
        ("R", "d <- read.csv('a.csv')\ns <- mean(d$s)\nA <- matrix(c(0, s, 2, 0), 2)", "line 1 .*read.csv"),
        ("R", "s <- .1\nfor (s in runif(3)) print(s)\nA <- matrix(c(0, s, 2, 0), 2)", "line 2 .*a loop"),
        ("R", "A <- matrix(0, 2, 2)\nA[1, ] <- fec\nA[2, 1] <- .5", "line 2 .*fec, which the script never sets"),
        ("R", "A <- matrix(c(0, 1, 2, .5, 0, 0, 0, .5), 3, 3)", "8 entries for a matrix of 3 by 3"),
        ("R", "A <- matrix(NA, 2, 2); A[1, 2] <- 3; A[2, 1] <- .5", "row 1, column 1 .* missing"),
        ("R", "A <- matrix(c(0, 1, 2, .5, 0, 0), 2)", "not square: it is 2 by 3"),
        ("R", "A <- matrix(c(0, 1, .5, 0), 2", "no square matrix.*brackets"),
        ("R", "A <- matrix(0, 1e5, 1e5)", "limit"),
        ("R", "x <- 9^9^9^9; A <- matrix(c(0, x, 1, 0), 2)", "too long"),
        ("R", "system('touch ran'); A <- read.csv('a.csv'); eigen(A)", "read.csv"),
        ("m", "A = zeros(3); A(1, 3) = 4;\nfor i = randperm(2)\n  A(i+1, i) = .5;\nend", "line 2 .*a loop"),
        ("m", M_MATRIX + "load more.mat", "line 2 .*load"),
        ("m", M_MATRIX + "adjust_rates", "line 2 .*adjust_rates"),
        ("m", M_MATRIX + "[A, b] = tweak(A);", "line 2 .*tweak"),
        ("m", M_MATRIX + "A(3, :) = [];", "line 2 "),
        ("m", "s = .5; A = [0 2 3; s 0; 0 s 0];", r"rows differ in length \(3, 2, 3\)"),
        ("py", f"{NUMPY}A = np.zeros((3, 3))\nfor i in order():\n    A[i + 1, i] = .5", "line 3 .*a loop"),
        ("py", f"{NUMPY}A = np.array([[0, 2], [0, 0]])\nA[1, 0] = .5", "line 3 .*array of integers"),
        ("py", f"{NUMPY}A = np.diag([1], -1)\nA[0, 1] = .5", "line 3 .*array of integers"),
        ("py", "s = .1\ndef f():\n    global s\n    s = .5\nlater(f)\nA = [[0, 2], [s, 0]]", "line 5 .*later"),
        ("py", "s = .1\nfrom rates import *\nA = [[0, 2], [s, 0]]", "line 2 .*import"),
        ("py", f"{NUMPY}from mine import leslie\nA = leslie([0, 2], [.5])\nnp.linalg.eig(A)", "line 3 .*leslie"),
        ("py", "A = [[0]*2]*2\nA[0][1] = 2\nA[1][0] = .5", "line 1.*share"),
        ("py", P_MATRIX + "for row in A:\n    row *= .5", "line 3 .*a loop"),
        ("py", P_MATRIX + "top = np.split(A, 3)[0]\ntop[0, 1] = 9", "line [34] "),
        ("py", P_MATRIX + "B = np.array(A, copy=False)\nB[0, 1] = 9", "line [34] "),
        ("py", P_MATRIX + "np.multiply(A, 2, A)", "line 3 "),
        ("py", f"{NUMPY}A = np.matrix([[0, 2], [1, 0]])\nA[1, 1] = .5", "line 3 .*array of integers"),
        ("py", f"{NUMPY}A = np.matrix('0 2; 1 0')\nA[1, 1] = .5", "line 3 .*array of integers"),
        ("py", f"{NUMPY}A = np.vstack([[0, 2], [1, 0]])\nA[1, 1] = .5", "line 3 .*array of integers"),
        ("R", "A <- matrix(c(0, 1, 2, .5), 2)\nA <- A * matrix(c(1, .5), 1)", "line 2 .*different sizes"),
        ("py", P_MATRIX + "from mine import cull\ncull(A)", "line 4 .*cull"),
        ("py", P_MATRIX + "def cull():\n    A[2, 2] = 0\nif dry():\n    cull()", "line 5 .*a condition"),
        ("py", P_MATRIX + "np.multiply(A, 2, out=A)", "line 3 .*argument out"),
        ("py", "def leslie(f, s):\n    L = np.array([[0, f], [s, 0]])\n    return L", "argument of the function"),
        ("py", "A = [[0, 1], [.5, 0]\nprint(A)", "not valid Python"),
    ],
)
def test_what_may_change_the_matrix_stops_the_reading(model_file, suffix, text, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(symbolic.InputError, match=cause):
        quietly(model_file(text, f"script.{suffix}"))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("R", R_MATRIX + "eigen(A)\nA[3, 3] <- 0.4\neigen(A)"),
        ("R", R_MATRIX + "B <- A\nB[3, 3] <- 0.4"),
        ("R", R_MATRIX + "B <- A; A[3, 3] <- 0.4; eigen(B)"),
        ("R", R_MATRIX + R_MATRIX.replace("0.8", "0.4")),
        ("R", f"all <- list(wet = {R_MATRIX[5:]}, dry = {R_MATRIX[5:].replace('0.8', '0.4')})"),
        ("m", M_MATRIX + "n = A*[1; 2; 3];\nA(3, 3) = A(3, 3)/2;"),
        ("py", P_MATRIX + "B = A.copy()\nB[2, 2] *= 0.5\nnp.linalg.eig(B)"),
    ],
)
def test_each_state_of_a_matrix_that_was_used_can_be_chosen(model_file, suffix, text):
    path = model_file(text, f"script.{suffix}")
    with pytest.raises(symbolic.InputError, match="two matrices"):
        quietly(path)
    assert has_matrix(quietly(path, matrix=1), MATRIX)
    assert has_matrix(quietly(path, matrix=2), [*MATRIX[:2], [0, 0.45, 0.4]])


def test_a_matrix_can_be_read_as_it_stood_before_a_loop(model_file):
    path = model_file(R_MATRIX + "eigen(A)\nfor (i in 1:9) A[1, 2] <- i", "a.R")
    with pytest.raises(symbolic.InputError, match="line 3 .*add --matrix A"):
        quietly(path)
    assert has_matrix(quietly(path, matrix="A"), MATRIX)


def test_an_unreadable_model_is_not_passed_over_for_a_readable_one(model_file):
    text = P_MATRIX + "np.linalg.eig(A)\ndef other():\n    L = np.zeros((2, 2))\n    L[0] = 1, 2\n"
    text += "    for i in ages():\n        L[i, 0] = .5\n    np.linalg.eig(L)"
    with pytest.raises(symbolic.InputError, match="two matrices.*Line 7 stops"):
        quietly(model_file(text, "a.py"))


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("R", "surv <- c(.4, .7, .9); grow <- c(.5, .3, 0); fec <- c(0, .5, 2.5)\nlife <- cbind(surv, grow, fec)"),
        ("m", "life = [0 1 0; 1 .4 1.1; 2 .2 2.4];\nR0 = sum(life(:, 2).*life(:, 3))"),
    ],
)
def test_a_square_table_of_vital_rates_is_no_matrix(model_file, suffix, text):
    with pytest.raises(symbolic.InputError, match='nothing here looks like a projection matrix.*"life"'):
        quietly(model_file(text, f"script.{suffix}"))


def test_python_copied_from_a_web_page(model_file):
    assert has_matrix(quietly(model_file(P_MATRIX.replace(" ", "\xa0"), "script.py")), MATRIX)


def test_a_function_that_is_called_once_gives_the_names_of_its_arguments(model_file):
    text = f"{NUMPY}def growth(f, s):\n    A = np.array([[0, f], [s, 0.45]])\n    return max(np.linalg.eigvals(A))\n"
    model = quietly(model_file(text + "print(growth(2, 0.5))", "a.py"))
    assert {one.name: one.value for one in model.parameters} == {"f": 2, "s": Fraction(1, 2)}
    assert has_matrix(model, [[0, 2], [0.5, 0.45]])


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (
            "py",
            "young, old = [10], [5]\nfor k in range(20):\n    young.append(2 * old[k])\n"
            "    old.append(0.5 * young[k] + 0.45 * old[k])",
        ),
        (
            "R",
            "J <- A <- numeric(30); J[1] <- 10; A[1] <- 5; f <- 2\n"
            "for (t in 1:29) {\n  J[t + 1] <- f * A[t]\n  A[t + 1] <- 0.5 * J[t] + 0.45 * A[t]\n}",
        ),
        ("m", "j = 1; a = 1;\nfor t = 1:9\n  born = 2*a;\n  a = .5*j + .45*a;\n  j = born;\nend"),
    ],
)
def test_recurrences_in_a_loop_give_their_matrix(model_file, suffix, text):
    assert growth_rate(quietly(model_file(text, f"script.{suffix}"))) == pytest.approx(1.25)


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("R", "tab <- data.frame(x = 0:2, lx = c(1, 0.5, 0.2), mx = c(0, 1, 3))"),
        ("R", "d <- data.frame(x = 0:2, n = c(80, 40, 16)) %>% mutate(lx = n/n[1])\nd <- cbind(d, mx = c(0, 1, 3))"),
        ("R", "x <- 0:2; lx <- c(1, .5, .2); mx <- c(0, 1, 3); life <- cbind(x, lx, mx)"),
        ("R", "d <- data.frame(x = 0:2, lx = c(1, .5, .2), mx = c(0, 1, 3))\nd <- data.frame(d, lxmx = d$lx*d$mx)"),
        ("py", "import pandas as pd\ntab = pd.DataFrame({'x': [0, 1, 2], 'lx': [1, 0.5, 0.2], 'mx': [0, 1, 3]})"),
    ],
)
def test_a_life_table_in_a_data_frame(model_file, suffix, text):
    lotka = max(np.roots([1, -0.5, -0.6]))  # 0.5/x + 0.6/x**2 = 1
    assert growth_rate(quietly(model_file(text, f"script.{suffix}"))) == pytest.approx(lotka)


def test_a_matrix_that_is_analysed_but_unreadable_does_not_give_way(model_file):
    text = "A <- build_leslie(c(0, 2, 3), c(0.5, 0.4))\npopbio::lambda(A)\n"
    path = model_file(text + "culled <- matrix(c(0, 1, 0.25, 0.5), 2, byrow = TRUE)\npopbio::lambda(culled)", "a.R")
    with pytest.raises(symbolic.InputError, match='two matrices.*"A".*"culled".*build_leslie'):
        quietly(path)
    with pytest.raises(symbolic.InputError, match='line 1 stops the reading of the matrix "A": .*build_leslie'):
        quietly(path, matrix="A")
    assert has_matrix(quietly(path, matrix="culled"), [[0, 1], [0.25, 0.5]])


def test_equal_matrices_need_no_choice(model_file):
    text = "s <- 0.5\nA <- matrix(c(0, 2, s, 0.45), 2, byrow = TRUE)\neigen(A)\n"
    assert growth_rate(quietly(model_file(f"{text}rm(list = ls())\n{text}", "a.R"))) == pytest.approx(1.25)


@pytest.mark.parametrize(
    ("piece", "survival"),
    [
        ("```{r}\n#| eval: false\ns <- 0.9\n```", 0.3),
        ("```{r old, eval = F}\ns <- 0.9\n```", 0.3),
        ("```r\ns <- 0.9\n```", 0.3),
        ("```{python}\ns = 0.9\n```", 0.3),
        ("It is `r s <- 0.9` now.", 0.9),
    ],
)
def test_only_the_code_that_knitr_runs_is_read(model_file, piece, survival):
    text = f"```{{r}}\ns <- 0.3\n```\n\n{piece}\n\n```{{r}}\nA <- matrix(c(0, s, 2, 0), 2)\n```\n"
    assert has_matrix(quietly(model_file(text, "a.qmd")), [[0, 2], [survival, 0]])


def notebook(*cells, **metadata):
    return json.dumps({"cells": [{"cell_type": "code", "source": cell} for cell in cells], "metadata": metadata})


@pytest.mark.parametrize(
    ("cell", "survival"),
    [
        ("%%script false\ns = 0.9", 0.3),
        ("%%writefile old.py\ns = 0.9", 0.3),
        ("%%bash\nls -l data", 0.3),
        ("np.array?", 0.3),
        ("files = !ls", 0.3),
        ("%time s = 0.9", 0.9),
        ("%%time\ns = 0.9", 0.9),
        ("  s = 0.9", 0.9),
    ],
)
def test_only_the_code_that_ipython_runs_is_read(model_file, cell, survival):
    text = notebook("s = 0.3", cell, "A = [[0, 2], [s, 0]]")
    assert has_matrix(quietly(model_file(text, "a.ipynb")), [[0, 2], [survival, 0]])


def test_a_notebook_in_r(model_file):
    assert has_matrix(quietly(model_file(notebook(R_MATRIX, language_info={"name": "R"}), "a.ipynb")), MATRIX)


def test_what_a_loop_only_records_is_no_stage(model_file):
    text = "j = 4; a = 2; N = 6;\nfor t = 1:9\n  j(t+1) = 2*a(t);\n  a(t+1) = .5*j(t);\n  old(t+1) = .3*a(t);\n"
    text += "  N(t+1) = j(t+1) + a(t+1);\n  ratio(t+1) = N(t+1)/N(t);\nend"
    with pytest.warns(symbolic.ModelWarning, match='"old" was left out') as caught:
        model = symbolic.load(model_file(text, "a.m"))
    assert model.stages == ("j", "a") and has_matrix(model, [[0, 2], [0.5, 0]]) and len(caught) == 1
