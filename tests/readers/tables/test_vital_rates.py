"""Life tables and stage tables. Growth rates are checked against the Euler-Lotka equation, and matrices by hand."""

from fractions import Fraction

import pytest
from reading import growth_rate, has_matrix, quietly

import symbolic

ALIVE, YOUNG = [1, 0.5, 0.3, 0.06], [0, 1.2, 2.5, 1]


def table(header, *columns, mark=","):
    return header + "\n" + "".join(mark.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def renewal(rate, alive=ALIVE, young=YOUNG, first=0):
    return sum(left * born / rate**age for age, (left, born) in enumerate(zip(alive, young, strict=True), first))


AGES, COHORT, STEPS, DEATHS = range(4), [1000, 500, 300, 60], [0.5, 0.6, 0.2, 0], [0.5, 0.4, 0.8, 1]


@pytest.mark.parametrize(
    "text",
    [
        table("x,l(x),m(x)", AGES, ALIVE, YOUNG),
        table("Age (x),Survivorship (lx),Fecundity (mx)", AGES, ALIVE, YOUNG),
        table("age,survivorship,fertility", AGES, ALIVE, YOUNG),
        table("age,survival,fecundity", AGES, ALIVE, YOUNG),
        table("age,survival,fecundity", AGES, STEPS, YOUNG),
        table("mx,lx,age", YOUNG, ALIVE, AGES),
        table("lx,mx", ALIVE, YOUNG),
        table("x,l,m", AGES, ALIVE, YOUNG),
        table("year,l_x,b_x", AGES, ALIVE, YOUNG),
        table("age,lx,fx", AGES, COHORT, YOUNG),
        table("age,nx,bx", AGES, COHORT, ["", 1.2, 2.5, 1]),
        table("Age class,Number alive,Daughters per female", ["0-1", "1-2", "2-3", "3-4"], COHORT, YOUNG),
        table("age,px,mx", AGES, [0.5, 0.6, 0.2, "NA"], ["-", 1.2, 2.5, 1]),
        table("age,qx,mx", AGES, DEATHS, YOUNG),
        table("age,mortality,births", AGES, DEATHS, YOUNG),
        table("age,Annual survival (%),Offspring", AGES, [50, 60, 20, 0], YOUNG),
        table("age,sx,mx", AGES, ["50%", "60%", "20%", ""], YOUNG),
        table("age,N,sx,mx", AGES, [40, 55, 12, 9], STEPS, YOUNG),
        table("age,N,sx,mx", AGES, [40, 35, 12, 9], STEPS, YOUNG),
        table("age,lx,mx", [1, 2, 3], ALIVE[1:], YOUNG[1:]),
        table("age,lx,mx", range(5), [*ALIVE, 0], [*YOUNG, "NA"]),
        table("Age (x)  lx  mx", AGES, ALIVE, YOUNG, mark="  "),
        table("age lx mx", [1, 2, 3, 4], AGES, ALIVE, YOUNG, mark=" "),
        table('"","age","lx","mx"', [1, 2, 3, 4], AGES, ALIVE, YOUNG),
        table("age;lx;mx", AGES, ALIVE, YOUNG, mark=";").replace(".", ","),
        table("| $x$ | $l_x$ | $m_x$\n|--|--|--|", (f"| {age}" for age in AGES), ALIVE, YOUNG, mark=" | "),
        table("Age,Survivorship,Fecundity\nx,lx,mx", AGES, ALIVE, YOUNG),
        "Voles, 2004\n\n"
        + table("x,ax,lx,dx,qx,Fx,mx,lxmx", AGES, COHORT, ALIVE, [0.5, 0.2, 0.24, 0.06], DEATHS,
                [0, 600, 750, 60], YOUNG, [0, 0.6, 0.75, 0.06])
        + "Total,,,,,1410,,1.41\n\nR0,1.41\n",
        table("age,lx,mx,lx*mx", AGES, ALIVE, YOUNG, [0, 0.6, 0.75, 0.06]) + ",,,1.41\n",
        table("age,lx,mx,lxmx", AGES, ALIVE, YOUNG, [0, 0.6, 0.75, 0.06]) + ",,R0 =,1.41\n",
        table("age,lx,mx", AGES, ALIVE, YOUNG) + "Source: field notes\n",
        "Species:,Vole\nCohort size:,500\n\n" + table("age,lx,mx", AGES, ALIVE, YOUNG) + "\nR0,1.41\nT,1.6\n",
        table("age,lx,litter size,% pregnant,mx", AGES, ALIVE, [0, 2, 5, 4], [0, 60, 50, 25], YOUNG),
        table("age (months),annual survival,mx", [0, 12, 24, 36], STEPS, YOUNG),
        table("age,survival rate,birth rate", AGES, STEPS, YOUNG),
        "age,0,1,2,3\nlx,1,0.5,0.3,0.06\nmx,0,1.2,2.5,1\n",
    ],
)  # fmt: skip
def test_a_life_table_under_the_headings_that_people_use(model_file, text):
    path = model_file(text, "table.txt")
    before, after = quietly(path), quietly(path, census="post")
    assert renewal(growth_rate(before)) == pytest.approx(1) == renewal(growth_rate(after))
    assert has_matrix(before, [[0.6, 1.25, 0.5], [0.6, 0, 0], [0, 0.2, 0]]) and len(after.stages) == 4
    assert before.parameter("s_1").value == Fraction(3, 5) and before.is_split
    assert "assumed" in before.reading and "assumed" not in after.reading


@pytest.mark.parametrize(
    ("text", "census"),
    [
        ("age,Sx,Bx\n1,0.5,0\n2,0.6,1.2\n3,0,2\n", None),
        ("age,lx,mx\n1,1,0\n2,0.5,1.2\n3,0.3,2\n", None),
        ("age,Px,Fx\n0,0.5,0\n1,0.6,1.2\n2,0,2\n", None),
        ("age,Sx,Fx\n0,0.5,0\n1,0.6,1.2\n2,0,2\n", "given"),
    ],
)
def test_rates_that_are_a_leslie_matrixs_own(model_file, text, census):
    model = quietly(model_file(text, "table.csv"), census=census)
    assert has_matrix(model, [[0, 1.2, 2], [0.5, 0, 0], [0, 0.6, 0]]) and "first row" in model.reading


def test_only_an_open_last_age_stays(model_file):
    text = "age,sx,mx\n0,0.5,0\n1,0.6,1\n2+,0.8,2\n"
    alive = [1, 0.5, *(0.3 * 0.8**later for later in range(300))]
    rate = growth_rate(quietly(model_file(text, "table.csv")))
    assert renewal(rate, alive, [0, 1, *(2 for _ in range(300))]) == pytest.approx(1)
    closed = quietly(model_file(text.replace("+", ""), "table.csv"))
    assert renewal(growth_rate(closed), alive[:3], [0, 1, 2]) == pytest.approx(1) and '"2+"' in closed.reading


def test_life_tables_of_two_sites_share_their_parameters(model_file):
    path = model_file(
        "site,age,lx,mx\nwet,0,1,0\nwet,1,0.5,2\nwet,2,0.2,3\ndry,0,1,0\ndry,1,0.25,2\ndry,2,0.1,1\n", "t.csv"
    )
    assert renewal(growth_rate(quietly(path, matrix="dry")), [1, 0.25, 0.1], [0, 2, 1]) == pytest.approx(1)
    members = quietly(path, matrix="all").environments.members
    assert [{str(name): float(value) for name, value in one.values.items()} for one in members] == [
        {"s_0": 0.5, "m_2": 3},
        {"s_0": 0.25, "m_2": 1},
    ]


NAMES, SURVIVAL, GROWTH, BIRTHS = ["seedling", "bush", "tree"], [0.4, 0.7, 0.9], [0.5, 0.2, 0], [0, 0.8, 3]
STAGED = [[0.2, 0.8, 3], [0.2, 0.56, 0], [0, 0.14, 0.9]]


@pytest.mark.parametrize(
    "text",
    [
        table("stage,survival,growth,fecundity", NAMES, SURVIVAL, GROWTH, BIRTHS),
        table("Class,Fertility,Maturation,Survival rate", NAMES, BIRTHS, [0.5, 0.2, "NA"], SURVIVAL),
        table("stage,sigma,gamma,phi", NAMES, SURVIVAL, GROWTH, BIRTHS),
        table("stage,s_mean,sd_s,g_mean,mean m", NAMES, SURVIVAL, [0.1] * 3, GROWTH, BIRTHS),
        table("stage,s,g,m\n-,(per year),-,(seeds)", NAMES, SURVIVAL, GROWTH, BIRTHS),
        table("stage,survival,growth,fecundity,N0", NAMES, SURVIVAL, GROWTH, BIRTHS, [90, 40, 9]),
        table("stage,σ,γ,F", NAMES, SURVIVAL, GROWTH, BIRTHS),
        table(",s,g,f", NAMES, SURVIVAL, [0.5, 0.2, ""], ["", 0.8, 3]),
        table("stage,mortality,growth,offspring", NAMES, [0.6, 0.3, 0.1], GROWTH, BIRTHS),
        table("stage,P,G,F", NAMES, [0.2, 0.56, 0.9], [0.2, 0.14, 0], BIRTHS),
        table("stage,stasis,growth,fecundity", NAMES, [0.2, 0.56, 0.9], [0.2, 0.14, "-"], BIRTHS),
        table("stage,size (cm),n,survival,SD,growth,SD,seeds", NAMES, [1, 30, 200], [90, 40, 9],
              SURVIVAL, [0.1] * 3, GROWTH, [0.1] * 3, BIRTHS),
        table("stage,survival,,growth,,fecundity\n,mean,sd,mean,sd,", NAMES, SURVIVAL,
              [0.1] * 3, GROWTH, [0.1] * 3, BIRTHS),
        "rate,seedling,bush,tree\nsurvival,0.4,0.7,0.9\ngrowth,0.5,0.2,0\nfecundity,0,0.8,3\n",
    ],
)  # fmt: skip
def test_a_stage_table_under_the_headings_that_people_use(model_file, text):
    model = quietly(model_file(text, "table.csv"))
    assert list(model.stages) == NAMES and has_matrix(model, STAGED)
    assert has_matrix(model, [BIRTHS, [0, 0, 0], [0, 0, 0]], "reproduction")


@pytest.mark.parametrize(
    "text",
    [
        table("stage,survival,duration,fecundity", NAMES, [0.4, 0.5, 0.9], [1, 2, "Inf"], BIRTHS),
        table("stage,annual survival,Years in stage,m", NAMES, [0.4, 0.5, 0.9], [1, 2, ""], BIRTHS),
        table("stage,survival,years,fecundity", NAMES, [0.4, 0.5, 0.9], [1, 2, ""], BIRTHS),
        table("stage,p,d,f", NAMES, [0.4, 0.5, 0.9], [1, 2, ">10"], BIRTHS),
        table("stage,min.age,max.age,surv,fecund", NAMES, [0, 1, 3], [1, 3, "NA"], [0.4, 0.5, 0.9], BIRTHS),
    ],
)
def test_a_stage_table_with_durations(model_file, text):
    """Of bushes, two in three are in their first year: a third stay, and a sixth advance."""
    assert has_matrix(quietly(model_file(text, "table.csv")), [[0, 0.8, 3], [0.4, 1 / 3, 0], [0, 1 / 6, 0.9]])


def test_after_breeding_parents_survive_first(model_file):
    path = model_file(table("stage,s,s_se,g,m", NAMES, SURVIVAL, [0.05, 0.02, ""], GROWTH, BIRTHS), "table.csv")
    model = quietly(path, census="post")
    assert has_matrix(model, [[0.2 * 0.8, 0.56 * 0.8 + 0.14 * 3, 0.9 * 3], [0, 0, 0], [0, 0, 0]], "reproduction")
    assert [model.parameter(f"s_{stage}").se for stage in (1, 2, 3)] == [Fraction(1, 20), Fraction(1, 50), None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,lx,mx\n0,1,0\n1,0.5,2\n3,0.2,3\n", "cell A4.*equal steps"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\ntwo,0.2,3\n", "cell A4"),
        ("age,lx,mx\n5,1,0\n6,0.5,2\n7,0.2,3\n", "starts at age 5"),
        ("age,lx,mx\n0-4,1,0\n5-9,0.5,2\n10-14,0.2,3\n", "per group or per year"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\n2,0.6,3\n", "cell B4.*rises"),
        ("age,lx,mx\n0,1,0\n1,,2\n2,0.2,3\n", "cell B3"),
        ("age,lx,mx\n0,1,0\n1,0.5,NA\n2,0.2,3\n", "cell C3"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\n2,many,lots\n3,0.1,1\n", "cell B4"),
        ("age,lx,mx\n0,1,0.5\n1,0.5,2\n", "--census given"),
        ("age,Sx,Fx\n0,0.5,0\n1,0.6,2\n", "--census pre or post"),
        ("age,survival,mx\n1,1,0\n2,0.6,2\n3,0.3,1\n", "head it lx"),
        ("age,survival,mx\n0,40,0\n1,70,2\n2,60,1\n", "per cent"),
        ("age,lx,px,mx\n0,1,0.9,0\n1,0.5,0.9,2\n2,0.2,0,1\n", "disagree"),
        ("age,lx,dx,qx\n0,1000,500,0.5\n1,500,400,0.8\n2,100,100,1\n", "no fecundity"),
        ("Age,mx,qx,lx\n0,0.0101,0.01,1000\n1,0.002,0.002,990\n2,0.0202,0.02,988\n", "no fecundity"),
        ("age,alive,eggs\n0,100,0\n1,50,400\n2,10,120\n", "whole cohort"),
        ("age,lx,mx,sex ratio\n0,1,0,0.5\n1,0.5,2,0.5\n", "cell D1"),
        ("age,lx_f,lx_m,mx\n0,1,1,0\n1,0.5,0.3,2\n2,0.2,0.1,1\n", "both"),
        ("age,lx,births per 1000\n0,1,0\n1,0.5,900\n2,0.2,1500\n", "not per head"),
        ("age,qx (‰),mx\n0,0.9,0\n1,0.5,2\n", "not per head"),
        ("age,lx,% pregnant,litter size\n0,1,0,0\n1,0.5,50,2\n2,0.2,80,3\n", "cell C1"),
        ("age,lx,clutch size,clutches per year\n0,1,0,0\n1,0.5,4,2\n2,0.2,5,2\n", "cell D1"),
        ("age (months),annual survival,mx\n0,0.4,0\n6,0.6,1\n12,0.5,2\n", "not a year apart"),
        ("age,lx,births per year\n0,1,0\n5,0.6,1\n10,0.5,2\n", "not a year apart"),
        ("age,cumulative mortality,mx\n0,0,0\n1,0.6,1\n2,0.8,2\n", "within one step"),
        ("age,survival rate,mx\n0,1,0\n1,0.4,1\n2,0.2,2\n", "head it lx"),
        ("stage,survival,growth (cm),fecundity\nsmall,0.5,0.2,0\nlarge,0.8,0.1,2\n", "gain in size"),
        ("stage,duration,survival through stage,fecundity\nsmall,3,0.2,0\nlarge,5,0.4,2\n", "whole stage"),
        ("age lx mx\n0 1\n1 0.5 2\n2 0.2 3\n", "line 2 has 2 entries"),
        ("stage,lx,mx\negg,1,0\nlarva,0.2,0\nadult,0.1,30\n", "how long a stage lasts"),
        ("stage,s,g,m\negg,0.5,,0\njuvenile,0.5,0.2,0\nadult,0.8,,2\n", "cell C2.*blank"),
        ("stage,survival,growth,shrinkage,fecundity\nsmall,0.5,0.2,0,0\nlarge,0.8,0,0.1,2\n", "cell D1"),
        ("stage,survival,growth,dormancy,fecundity\nsmall,0.5,0.2,0,0\nlarge,0.8,0,0.1,2\n", "cell D1"),
        ("stage,survival,duration (days),fecundity\nsmall,0.5,20,0\nlarge,0.8,30,2\n", "same time step"),
        ("stage,P,G,F\nsmall,0.8,0.5,0\nlarge,0.8,0,2\n", "more than 1"),
        ("stage,survival,growth\nsmall,0.5,0.2\nlarge,0.8,0\n", "no fecundity"),
    ],
)
def test_doubtful_rates_are_refused_with_the_cause(model_file, text, cause):
    with pytest.raises(symbolic.InputError, match=cause):
        quietly(model_file(text, "table.csv"))
