"""A demographer's life table, against the birth-flow Leslie matrix worked out by hand."""

import numpy as np
import pytest
from reading import floats, growth_rate, has_matrix, quietly

import symbolic

# Survival is L(x+5)/L(x), and the first row is 4.9 (F(x) + survival F(x+5))/2.
MATRIX = [
    [0, 2.45 * 4.7 / 4.8 * 0.1, 2.45 * (0.1 + 4.5 / 4.7 * 0.15), 2.45 * 0.15],
    [4.8 / 4.9, 0, 0, 0],
    [0, 4.7 / 4.8, 0, 0],
    [0, 0, 4.5 / 4.7, 0],
]
ROWS = "\n0,4.9,0\n5,4.8,0\n10,4.7,0.1\n15,4.5,0.15\n"


def net_reproductive_rate(model):
    survival = floats(model, "survival")
    return (floats(model, "reproduction") @ np.linalg.inv(np.eye(len(survival)) - survival))[0, 0]


@pytest.mark.parametrize(
    "text",
    [
        *(f"age,{heads}{ROWS}" for heads in ("nLx,nFx", "Lx,fx", "5Lx,5Fx", "₅Lₓ,₅Fₓ", "NLX,NFX", "LX,FX", "Lx,mx")),
        "Age group,Person-years lived in the group,Daughters per woman per year" + ROWS,
        "age,Lx,ASFR (per 1000)\n0-4,490000,\n5-9,480000,\n10-14,470000,100\n15-19,450000,150\n",
        "age,Lx,fx (‰)\n0,4900,-\n5,4800,-\n10,4700,100\n15,4500,150\n",
        "age,lx,Lx,fx\n0,20,98,0\n5,19.4,96,0\n10,19,94,0.1\n15,18.5,90,0.15\n",
        "x,n,nmx,nqx,nax,lx,nLx,Tx,nFx\n<1,1,0.02,0.02,0.3,1000,985,18900,0\n1-4,4,0.002,0.008,1.5,980,3915,17915,0\n"
        "5-9,5,0.004,0.02,2.5,972,4800,14000,0\n10-14,5,0.006,0.03,2.5,950,4700,9200,0.1\n"
        "15-19,5,0.01,0.05,2.5,920,4500,4500,0.15\n",
        "age,Lx,fx\n0,0.99,0\n1,3.91,0\n5,4.8,0\n10,4.7,0.1\n15,4.5,0.15\n",
        "age,nLx,nFx,nFx daughters\n0,4.9,0,0\n5,4.8,0,0\n10,4.7,0.205,0.1\n15,4.5,0.3075,0.15\n",
    ],
)
def test_years_lived_and_yearly_fertility_give_the_birth_flow_matrix(model_file, text):
    model = quietly(model_file(text, "table.csv"))
    assert has_matrix(model, MATRIX) and model.stages == ("age0", "age5", "age10", "age15")
    assert growth_rate(model) == pytest.approx(1.04496, abs=5e-6)
    assert net_reproductive_rate(model) == pytest.approx(4.7 * 0.1 + 4.5 * 0.15)
    assert "one step is 5" in model.reading and "daughters" in model.reading
    assert ("assumed" in model.reading) == (",lx," not in text)


@pytest.mark.parametrize(("age", "years", "births"), [("20", 9.5, 0), ("20+", 9.5, 0.02), ("20+", 2, 0.02)])
def test_an_open_last_group_keeps_its_years(model_file, age, years, births):
    model = quietly(model_file(f"age,nLx,nFx{ROWS}{age},{years},{births}\n", "table.csv"))
    assert floats(model)[4, 3:] == pytest.approx([years / (4.5 + years)] * 2)
    assert net_reproductive_rate(model) == pytest.approx(1.145 + years * births)


def test_single_years_of_age(model_file):
    model = quietly(model_file("age,nLx,nFx\n0,90,0\n1,80,0.5\n2,40,1\n", "table.csv"))
    assert has_matrix(model, [[0.45 * 8 / 9 * 0.5, 0.45, 0.45], [8 / 9, 0, 0], [0, 0.5, 0]])


def test_a_rate_that_usually_counts_sons_gives_a_warning(model_file):
    with pytest.warns(symbolic.ModelWarning, match="sons"):
        symbolic.load(model_file("age,nLx,ASFR" + ROWS, "table.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "age,Lx,mx\n0,1,0\n1,0.5,1\n2,0.2,3\n",
        "AGE,LX,FX\n0,840,0\n1,420,1\n2,168,3\n",
        "age,Lx,fx\n0,1,0\n5,0.5,1\n10,0.2,3\n",
        "age,Lx,mx\n0,50,0\n5,25,1\n10,10,3\n",
        "age,Lx,mx\n0,120,0\n7,60,1\n14,24,3\n",
        "age,lx,Lx,mx\n0,1,0.75,0\n1,0.5,0.35,1\n2,0.2,0.1,3\n",
        "age,lx,Lx,mx\n0,1,0.75,0\n2,0.5,0.35,1\n4,0.2,0.1,3\n",
        "age,nx,lx,Lx,mx\n0,100,1,75,0\n2,50,0.5,35,1\n4,20,0.2,10,3\n",
        "age,lx,nmx,nFx\n0,1,0.67,0\n1,0.5,0.86,1\n2,0.2,2,3\n",
    ],
)
def test_an_ecologists_table_is_read_by_its_survivors(model_file, text):
    assert has_matrix(quietly(model_file(text, "table.csv")), [[0.5, 1.5], [0.4, 0]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,lx,nFx\n0,1,0\n5,0.9,0.1\n10,0.8,0.2\n", "cell C1.*Add a column nLx"),
        ("age,nLx,nmx\n0,4.9,0.01\n5,4.8,0.002\n", "no fertility"),
        ("age,nLx,nFx\n15,4.7,0.1\n20,4.5,0.15\n", "cell A2.*every age group from 0"),
        ("age,nLx,nFx\n0,4.9,0\n5,9.5,0\n15,4.5,0.15\n20,4,0.1\n", "cell A4.*each 5 wide"),
        ("age,Lx,fx\n0,2.2,0\n5,1.5,0.4\n", "cell B2.*Add a column lx"),
        ("age,lx,nLx,nFx\n0,1,490000,0\n5,0.9,440000,0.2\n", "same number of births"),
        ("age,Lx,mx\n0,40,0\n5,20,1\n10,8,3\n", "cell B1.*head it nLx"),
        ("age,nLx,nFx\n0,4.9,0\n5,4.8,120\n", "per 1000"),
        ("age,nLx,nFx\n0,4.9,0.1\n5,4.8,0.1\n", "first age group has births"),
        ("age,nLx,nFx\n0,4.8,0\n5,4.9,0.1\n10,4,0.1\n", "cell B3.*open last group"),
        ("age,nLx,nFx (both sexes)" + ROWS, "share of girls"),
        ("age,nLx,births per 5 years" + ROWS, "per unit of"),
        ("age,Lx,mx\n0,98,0\n1,90,1\n2,250,0\n", r"cohort cannot\. If it is the years lived"),
        (ROWS, r"needs a row of them, such as age, lx and mx, or age, nLx and nFx\.$"),
        ("0,4.9,0\n5,4.8,0\n10,4.7,0.1\n", "needs headings"),
    ],
)
def test_a_table_that_does_not_determine_the_matrix_is_refused(model_file, text, cause):
    with pytest.raises(symbolic.InputError, match=cause):
        quietly(model_file(text, "table.csv"))


def test_births_that_flow_have_no_census(model_file):
    with pytest.raises(symbolic.InputError, match="Leave out --census"):
        quietly(model_file("age,nLx,nFx" + ROWS, "table.csv"), census="pre")
