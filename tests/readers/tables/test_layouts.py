"""A matrix among other things, in long format, or one of several."""

import json
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from reading import floats, growth_rate, has_matrix, quietly

import symbolic

A = [[0, 1.5, 4], [0.3, 0, 0], [0, 0.45, 0.8]]
B = [[0, 1, 3], [0.2, 0, 0], [0, 0.5, 0.7]]
U, F = [[0, 0, 0], [0.3, 0, 0], [0, 0.45, 0.8]], [[0, 1.5, 4], [0, 0, 0], [0, 0, 0]]
STAGES = ("egg", "young", "adult")
HEADER = ",egg,young,adult\n"


def bare(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def named(rows, before=""):
    return "".join(f"{before}{stage},{line}\n" for stage, line in zip(STAGES, bare(rows).splitlines(), strict=True))


def beside(left, right):
    pairs = zip(left.splitlines(), right.splitlines(), strict=True)
    return "".join(f"{one},,{other}\n" for one, other in pairs)


def long(rows, before="", first=1):
    entries = ((row + first, column + first, rate) for (row, column), rate in np.ndenumerate(rows) if rate)
    return "".join(f"{before}{row},{column},{rate}\n" for row, column, rate in entries)


def test_the_shared_layouts(shared):
    folder = shared / "data" / "layouts"
    for record in json.loads((folder / "expected.json").read_text()):
        if record["lambda"] is None:
            with pytest.raises(symbolic.InputError, match="census|--matrix"):
                quietly(folder / record["file"])
        else:
            assert growth_rate(quietly(folder / record["file"])) == pytest.approx(float(record["lambda"]), rel=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "egg,young,adult,\n0,1.5,4,egg\n0.3,0,0,young\n0,0.45,0.8,adult\n",
        "adult,egg,young,stage\n4,0,1.5,egg\n0,0.3,0,young\n0.8,0,0.45,adult\n",
        "egg,young,adult,stage\n0,1.5,4,egg\n0.3,0,0,juvenile\n0,0.45,0.8,adult\n",
        f"```csv\n{HEADER},-,-,-\n{named(A)}```\n",
        named(A) + HEADER,
        "0,1.5,4,egg\n0.3,0,0,young\n0,0.45,0.8,adult\negg,young,adult,\n",
        ",egg,young,adult,\negg,0,1.5,4,egg\nyoung,0.3,0,0,young\nadult,0,0.45,0.8,adult\n",
        ",E,Y,Ad\n" + named(A),
        ",E,Y,Ad,n0\n" + named([[*row, 10] for row in A]),
        ",E,Y,Ad\n" + named(A) + "Total,0.3,1.95,4.8\n",
        named(A) + "total,0.3,1.95,4.8\n",
        "code,name,E,Y,A\nE,egg,0,1.5,4\nY,young,0.3,0,0\nA,adult,0,0.45,0.8\n",
        ",egg,young,adult,N0\n" + named([[*row, 10] for row in A]) + "survival,0.3,0.45,0.8,30\n",
        ",egg,young,adult,dead\n" + named([[*row, 0] for row in A]) + "dead,0.7,0.55,0.2,1\n",
        "from,to,rate\negg,dead,0.7\ndead,dead,1\negg,young,0.3\nyoung,egg,1.5\nyoung,adult,0.45\nadult,egg,4\n"
        "adult,adult,0.8\n",
        ",from egg,from young,from adult\n" + named(A),
        ",egg,young,adlut\n" + named(A),
        "id,stage,V1,V2,V3\n1,egg,0,1.5,4\n2,young,0.3,0,0\n3,adult,0,0.45,0.8\n",
        ",,From,,\n,,egg,young,adult\nTo,egg,0,1.5,4\n,young,0.3,0,0\n,adult,0,0.45,0.8\n",
        "from\\to,egg,young,adult\n" + named(np.transpose(A)),
        HEADER + named(A) + "\nyear,egg,young,adult\n0,10,10,10\n1,55,3,12.5\n2,54.5,16.5,11.35\n",
        HEADER + named(A) + "\nElasticities\n" + HEADER + named([[0, 0.1, 0.2], [0.3, 0, 0], [0, 0.2, 0.2]]),
        HEADER + named(A) + "\nage,lx,mx\n0,1,0\n1,0.5,2\n2,0.2,3\n",
        beside(HEADER + named(A), "n0\n10\n20\n30\n"),
        "Some text, with a comma.\n\n| | **egg** | young | adult |\n|:--|--:|--:|--:|\n"
        + "".join(f"| {line.replace(',', ' | ')} |\n" for line in named(A).splitlines())
        + "\nIn 2004, 12 plots.\n",
        "stage | egg | young | adult\n--- | --- | --- | ---\n" + named(A).replace(",", " | "),
        "\\begin{tabular}{l|rrr}\\toprule\n"
        + (HEADER + named(A)).replace(",", " & ").replace("\n", "\\\\ \\hline\n")
        + "\\end{tabular}",
        "row,col,value\negg,young,1.5\negg,adult,4\nyoung,egg,0.3\nadult,young,0.45\nadult,adult,0.8\n",
        "value,column,row\n0.3,egg,young\n1.5,young,egg\n0.45,young,adult\n4,adult,egg\n0.8,adult,adult\n",
        "from_stage,to_stage,prob\negg,young,0.3\nyoung,egg,1.5\nyoung,adult,0.45\nadult,egg,4\nadult,adult,0.8\n",
        '"","Var1","Var2","Freq"\n'
        + "".join(f'"{1 + 3 * j + i}",{STAGES[i]},{STAGES[j]},{A[i][j]}\n' for j in range(3) for i in range(3)),
    ],
)
def test_named_stages_in_any_layout(model_file, text):
    model = quietly(model_file(text, "table.txt"))
    assert model.stages == STAGES and has_matrix(model, A)


@pytest.mark.parametrize(
    "text",
    [
        "i,j,x\n" + long(A),
        "row;col;value\n" + long(A, first=0).replace(",", ";").replace(".", ","),
        "Row Column Value\n" + long(A).replace(",", " "),
        "Frogs\n\nsite,row,col,value\n" + long(A, "pond,"),
        "a12,a13,a21,a32,a33\n1.5,4,0.3,0.45,0.8\n",
        "     [,1] [,2] [,3]\n[1,]  0.0 1.50  4.0\n[2,]  0.3 0.00  0.0\n[3,]  0.0 0.45  0.8\n",
        ",0,1,2\n0,0,1.5,4\n1,0.3,0,0\n2,0,0.45,0.8\n",
        beside("V1,V2,V3\n" + bare(A), "5\n10\n20\n30\n"),
        ("V1,V2,V3\n" + bare(A)).replace("\n", ",\n"),
        "Year,2004,,\n" + "".join(f"N{number},{line}\n" for number, line in enumerate(bare(A).splitlines(), 1)),
        "stage,S_t,M_t,L_t\n" + "".join(f"{size},{line}\n" for size, line in zip("SML", bare(A).split(), strict=True)),
        "J,A,B\n" + bare(A),
        beside(bare(A), "10\n20\n30\n"),
        bare(A) + "\nStarting numbers\n10,20,30\n",
        beside("Matrix,,\n" + bare(A), "t,n1,n2,n3\n0,1,2,3\n1,15,0.3,3.3\n2,13.65,4.5,2.775\n"),
        "$$n' = \\begin{bmatrix}0&1.5&4\\\\.3&0&0\\\\0&.45&.8\\end{bmatrix}\\begin{bmatrix}1\\\\2\\\\3\\end{bmatrix}$$",
    ],
)
def test_numbered_stages_in_any_layout(model_file, text):
    assert has_matrix(quietly(model_file(text, "table.txt")), A)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,chick,adult\n2011,84,37\n2012,91,33\n2013,78,41\n", "census"),
        ("year,chick,adult\n2011,84,37\n2012,91,33\n", "census"),
        ("t,chick,adult\n0,84.5,37\n1,91.25,33\n2,78,41\n", "census"),
        ("2011,84,37\n2012,91,33\n2013,78,41\n", "census"),
        ("stage,2011,2012\nchick,84,91\nadult,37,33\n", "census"),
        ("stage,2011,2012,2013,2014\nchick,84,91,70,66\nadult,37,33,30,31\n", "census"),
        ("Year,Stage,Count\n2011,chick,84\n2011,adult,37\n2012,chick,91\n", "census"),
        ("chick,young,adult\n84,37,52\n91,33,55\n78,41,58\n", "counts of individuals"),
        (HEADER + named([[0, 12, 80], [31, 14, 0], [0, 25, 61]]), "counts of individuals"),
        ("chick,adult\n12.5,30.2\n8.1,22.4\n", "counts of individuals"),
        ("year,s1,s2\n2011,0.3,0.8\n2012,0.4,0.7\n2013,0.2,0.9\n", "rates by year"),
        ("0,1,0\n1,0.46,1.3\n2,0.21,2.7\n", "counts upward"),
        ("1,0.4,0\n2,0.6,1.3\n3,0,2.7\n", "counts upward"),
        ("1,2,2.3\n2,1,0.34\n2,2,0.61\n", "list of entries"),
        ("from,to,count\njuv,ad,34\nad,ad,51\nad,juv,80\n", "holds names"),
        ("juv,ad,0.3\nad,ad,0.5\nad,juv,2\n", "from, to and rate"),
        ("species,habitat,count\nnewt,pond,34\nfrog,pond,51\ntoad,field,8\n", "cell [AB]"),
        (HEADER + named([[1, 0.4, 0.2], [0.4, 1, 0.3], [0.2, 0.3, 1]]), "correlations"),
        (HEADER + named([[0, 12.5, 30], [12.5, 0, 18], [30, 18, 0]]), "distances"),
        ("Rates (%)\n,egg,adult\negg,10.5,120\nadult,30,50.5\n", "per cent"),
        ("Elasticity matrix\n,egg,adult\negg,0,0.3\nadult,0.3,0.4\n", "--matrix"),
        ("J,S,A,n0\n0,1.5,4,10\n0.3,0,0,5\n0,0.45,0.8,2\n", "headings, not rates"),
        ("s,g,f\n0.4,0.5,0\n0.7,0.3,0.5\n0.9,0,2.5\n", "vital rates"),
        ("parameter,value\ns,0.5\nf,2\n", "rates or values"),
        ("name,mean,sd\ns,0.5,0.1\nf,2,0.3\n", "rates or values"),
        ("klass,overlevnad,tillvaxt,ungar\nliten,0.4,0.5,0\nmellan,0.7,0.2,0.8\nstor,0.9,0,2.6\n", "not named as"),
        (",egg,adult,Fecundity\negg,0.1,0,0\nadult,0.3,0.8,4\n", "stands outside the matrix"),
        ("row,col,value\n1,2,3\n2,1,0.5\n1,2,4\n", "repeated"),
        ("from,to,rate\negg,adult,0.3\nAdult,egg,4\n", "seem to be one stage"),
        ("egg,young,adult,\n0.3,0,0,young\n0,1.5,4,egg\n0,0.45,0.8,old\n", "not in the order"),
        ("row,col,value\n1,2,3\n2,1,NA\n", "cell C3"),
        ("row,col,value\n1,2,3\n2,9999,0.5\n", "2,000 stages"),
        ("row,col,value\n1,2,3\n2,1,0,5\n", "line 3 has 4 entries"),
    ],
)
def test_what_is_no_matrix_is_refused_as_what_it_is(model_file, text, cause):
    with pytest.raises(symbolic.InputError, match=cause):
        quietly(model_file(text, "table.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "A =\n\n" + bare(A, "    "),
        ",1,2,3\nF,0,1.5,4\nS1,0.3,0,0\nS2,0,0.45,0.8\n",
        "A,B,C,stage\n0,1.5,4,egg\n0.3,0,0,young\n0,0.45,0.8,adult\n",
        "row,col,rate (%)\n1,2,150\n1,3,400\n2,1,30\n3,2,45\n3,3,80%\n",
        "Harvest of 10%\n" + HEADER + named(A),
    ],
)
def test_labels_and_units_are_no_entries(model_file, text):
    assert has_matrix(quietly(model_file(text, "table.txt")), A)


def test_words_in_a_matrix_can_be_its_symbols(model_file):
    model = quietly(model_file("0,0,fec\n0.3,0,shrink\n0,0.4,stay\n", "table.csv"))
    assert {parameter.name for parameter in model.parameters} == {"fec", "shrink", "stay"}
    model = quietly(model_file("f1,f2,f3\n0.3,0,0\n0,0.4,0.8\n", "table.csv"))
    assert {parameter.name for parameter in model.parameters} == {"f1", "f2", "f3"}


def test_a_range_overrules_a_doubt(model_file):
    rows = [[20, 30], [40, 50]]
    assert has_matrix(quietly(model_file(bare(rows), "table.csv"), cells="A1:B2"), rows)


@pytest.mark.parametrize(
    "text",
    [
        f"wet\n{HEADER}{named(A)}\ndry\n{HEADER}{named(B)}",
        f"wet{HEADER}{named(A)}dry{HEADER}{named(B)}",
        f"wet\n{bare(A)}dry\n{bare(B)}",
        f"wet\n{bare(A, ' ')}\ndry\n{bare(B, ' ')}",
        beside(f"wet,,,\n{HEADER}{named(A)}", f"dry,,,\n{HEADER}{named(B)}"),
        beside(f"wet,,\n{bare(A)}", f"dry,,\n{bare(B)}"),
        f"site,stage{HEADER}{named(A, 'wet,')}{named(B, 'dry,')}",
        f"site,row,col,value\n{long(A, 'wet,')}{long(B, 'dry,')}",
        "row,col,wet,dry\n1,2,1.5,1\n1,3,4,3\n2,1,0.3,0.2\n3,2,0.45,0.5\n3,3,0.8,0.7\n",
        "site,a12,a13,a21,a32,a33\nwet,1.5,4,0.3,0.45,0.8\ndry,1,3,0.2,0.5,0.7\n",
    ],
)
def test_several_matrices_are_listed_picked_or_read_together(model_file, text):
    path = model_file(text, "table.csv")
    with pytest.raises(symbolic.InputError, match=r'two matrices: \(1\) "wet".*\(2\) "dry".*--matrix'):
        quietly(path)
    assert has_matrix(quietly(path, matrix="DRY"), B) and has_matrix(quietly(path, matrix=1), A)
    both = quietly(path, matrix="all")
    assert both.environments.names == ("wet", "dry") and has_matrix(both, (np.array(A) + B) / 2)
    with pytest.raises(symbolic.InputError, match='none is called "damp"'):
        quietly(path, matrix="damp")


def test_a_fault_in_one_matrix_does_not_bar_another_nor_hide_it(model_file):
    path = model_file(f"2003\n{HEADER}{named(A)}\n2004\n{HEADER}{named(B).replace('0.5', 'NA')}", "table.csv")
    assert has_matrix(quietly(path, matrix=2003), A)
    for matrix, cause in ((None, "two matrices"), (2004, "cell C11"), ("all", "2004.*cell C11")):
        with pytest.raises(symbolic.InputError, match=cause):
            quietly(path, matrix=matrix)


def test_matrices_with_other_stages_are_no_environments(model_file):
    path = model_file(f"{HEADER}{named(A)}\n,egg,adult\negg,0,2\nadult,0.5,0.5\n", "table.csv")
    with pytest.raises(symbolic.InputError, match="different stages"):
        quietly(path, matrix=[1, 2])


@pytest.mark.parametrize("whole", ["", f"A\n{HEADER}{named(A)}\n"])
def test_survival_and_fecundity_matrices_are_one_split_model(model_file, whole):
    model = quietly(model_file(f"{whole}matU\n{HEADER}{named(U)}\nmatF\n{HEADER}{named(F)}", "table.csv"))
    assert has_matrix(model, U, "survival") and has_matrix(model, F, "reproduction")


COMPADRE = (
    "MatrixID,SpeciesAccepted,MatrixPopulation,MatrixClassAuthor,matA,matU,matF,matC\n"
    "71,Poa alpina,Ridge,[seed||plant],[0.1 3.5 0.2 0.7],[0.1 0 0.2 0.6],[0 3.5 0 0],[0 0 0 0.1]\n"
    '72,Poa alpina,Valley,seed | plant,"[0 2;0.4 0.5]","[NA NA;NA NA]","[NA NA;NA NA]","[0 0;0 0]"\n'
    "73,Poa annua,Lawn,[seed||plant],[0 NA 0.2 0],[0 0 0.2 0],[0 NA 0 0],[0 0 0 0]\n"
)


def test_a_compadre_export(model_file):
    path = model_file(COMPADRE, "compadre.csv")
    ridge, valley = quietly(path, matrix="ridge"), quietly(path, matrix="72")
    assert ridge.stages == valley.stages == ("seed", "plant")
    assert has_matrix(ridge, [[0.1, 0], [0.2, 0.6]], "survival")
    assert has_matrix(ridge, [[0, 3.5], [0, 0.1]], "reproduction")
    assert has_matrix(valley, [[0, 2], [0.4, 0.5]]) and not valley.is_split
    for matrix, cause in ((None, "3 matrices.*Poa alpina Ridge"), ("alpina", "Give its number"), (3, '"NA"')):
        with pytest.raises(symbolic.InputError, match=cause):
            quietly(path, matrix=matrix)


def test_compadre_matrices_side_by_side(model_file):
    text = "MatrixClassAuthor,A1,A2,,U1,U2,,F1,F2\nseed,0.1,3,,0.1,0,,0,3\nplant,0.2,0.6,,0.2,0.6,,0,0\n"
    model = quietly(model_file(text, "compadre.csv"))
    assert model.stages == ("seed", "plant") and has_matrix(model, [[0, 3], [0, 0]], "reproduction")


def test_the_sheets_around_a_matrix(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "About": [["Plots", 12], ["First year", 2014]],
        "Counts": [["year", *STAGES], [2014, 50, 20, 9], [2015, 61, 17, 12], [2016, 58, 19, 14]],
        "Model": [[None, *STAGES], *([stage, *row] for stage, row in zip(STAGES, A, strict=True))],
        "Sensitivities": B,
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    model = quietly(path)
    assert has_matrix(model, A) and 'B2:D4 of sheet "Model"' in model.reading and "Counts" in model.reading
    with pytest.raises(symbolic.InputError, match="census"):
        quietly(path, sheet="Counts")


@pytest.mark.filterwarnings("ignore:survival out of")
def test_a_row_of_births_warns_of_its_diagonal_and_a_column_can_be_chosen(model_file):
    path = model_file(",seed,rosette,flower\nseed,0.4,0,20\nrosette,0.1,0.5,3\nflower,0,0.2,0\n", "table.csv")
    with pytest.warns(symbolic.ModelWarning, match=r"diagonal entry \[1,1\].*seed"):
        symbolic.load(path, reproduction="seed")
    for where in ("[:,3]", "flower->"):
        births = floats(symbolic.load(path, reproduction=where), "reproduction")
        assert births.tolist() == [[0, 0, 20], [0, 0, 3], [0, 0, 0]]


def test_a_table_of_values_with_several_columns(model_file):
    matrix = model_file("0,f\ns,0\n", "matrix.csv")
    for header in ("name,wet,dry\n", "parameter,2003,2004\n", ""):
        values = model_file(f"{header}f,4,2\ns,0.5,0.25\n", "values.csv")
        with pytest.raises(symbolic.InputError, match="all hold values.*--values-column"):
            quietly(matrix, values=values)
        column = header.strip().rpartition(",")[2] or "C"
        assert has_matrix(quietly(matrix, values=values, values_column=column), [[0, 2], [0.25, 0]])
    model = quietly(matrix, values=model_file("name,value,SE,lower,note\nf,4,0.5,3,eggs\ns,0.5,,0.4,\n", "values.csv"))
    assert has_matrix(model, [[0, 4], [0.5, 0]]) and model.parameter("f").se == Fraction(1, 2)


@pytest.mark.parametrize("value", ["", "NA", "?"])
def test_a_missing_first_value_is_not_taken_for_a_header(value, model_file):
    with pytest.raises(symbolic.InputError, match="B2"):
        symbolic.load("cod", values=model_file(f"name,value\nf_2,{value}\ns_1,0.5\n", "values.csv"))


@pytest.mark.parametrize(
    ("above", "beside", "is_turned"),
    [
        ("To", "From", True),
        ("Stage in year t+1", "Stage in year t", True),
        ("Fate", "", True),
        ("", "Current stage", True),
        ("Stage at time t", "Stage at time t + 1", False),
        ("From 2003 to 2004", "", False),
    ],
)
def test_the_headings_of_the_axes_say_which_is_from(model_file, above, beside, is_turned):
    """No entry is above 1, so the numbers themselves tell nothing."""
    rows = np.array([[0.1, 0.3, 0], [0, 0.55, 0.25], [0.9, 0.2, 0.65]])
    lines = [f"{name},{','.join(map(str, row))}\n" for name, row in zip(("seed", "leaf", "bloom"), rows, strict=True)]
    text = f",,{above},,\n,,seed,leaf,bloom\n{beside},{','.join(lines)}"
    assert has_matrix(quietly(model_file(text, "a.csv")), rows.T if is_turned else rows)


def test_a_cohort_with_commas_for_thousands(model_file):
    text = 'age,lx,mx\n0,"10,000",0\n1,"5,000",0\n2,"2,500",2\n3,"1,250",4\n'
    with pytest.warns(symbolic.ModelWarning, match="read as thousands"):
        assert growth_rate(symbolic.load(model_file(text, "a.csv"))) == pytest.approx(1)


def test_an_open_age_whose_plus_is_only_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["age", "px", "mx"], [0, 0.5, 0], [1, 0.5, 0], [2, 0.5, 2]):
        book.active.append(row)
    book.active["A4"].number_format = '0"+"'
    book.save(tmp_path / "a.xlsx")
    assert growth_rate(quietly(tmp_path / "a.xlsx")) == pytest.approx(1)  # R0 = 0.25*2/(1 - 0.5)


def test_titled_parts_without_labels(model_file):
    model = quietly(model_file("U\n0,0\n0.5,0.4\n\nF\n0,2\n0,0\n", "a.csv"))
    assert has_matrix(model, [[0, 2], [0, 0]], "reproduction") and has_matrix(model, [[0, 0], [0.5, 0.4]], "survival")
