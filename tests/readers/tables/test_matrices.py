"""Matrices as people save them."""

import json
import warnings
from fractions import Fraction

import openpyxl
import pytest
import sympy
from helpers import checked, rounds_to

import symbolic

EXPECTED = [[0, 0, Fraction("12.5")], [Fraction("0.3"), 0, 0], [0, Fraction("0.45"), Fraction("0.8")]]
STAGES = ("œuf", "jeune âgé", "adulte")
LABELLED = ",œuf,jeune âgé,adulte\nœuf,0,0,12.5\njeune âgé,0.3,0,0\nadulte,0,0.45,0.8\n"
BARE = "0,0,12.5\n0.3,0,0\n0,0.45,0.8\n"


def numbers(model):
    return model.matrix.xreplace({symbol: sympy.Rational(value) for symbol, value in model.values.items()}).tolist()


def quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return symbolic.load(*arguments, **options)


@pytest.mark.parametrize("number", range(7))
def test_files_as_their_authors_saved_them(shared, number):
    folder = shared / "data" / "files"
    record = json.loads((folder / "expected.json").read_text())[number]
    (expected,) = record["matrices"]
    model = quietly(folder / record["file"], transposed="transposed" in record["file"])
    assert expected["stages"] is None or list(model.stages) == expected["stages"]
    if not expected.get("symbolic"):
        assert numbers(model) == [[Fraction(cell or 0) for cell in row] for row in expected["A"]]
    else:
        assert model.matrix == symbolic.LifeCycle(transitions=expected["A"]).matrix
        model = model.with_values(
            {
                name: value
                for name, value in (record.get("parameters") or {}).items()
                if model.matrix.has(sympy.Symbol(name))
            }
        )
    if expected.get("lambda") is not None:
        assert float(checked(symbolic.analyze(model)["lambda"])) == pytest.approx(expected["lambda"], rel=1e-10)


@pytest.mark.parametrize(
    "content",
    [
        LABELLED,
        LABELLED.encode("utf-8-sig"),
        LABELLED.replace(",", "\t").encode("utf-16"),
        LABELLED.encode("cp1252"),
        LABELLED.replace("\n", "\r"),
        LABELLED.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        "sep=;\n" + LABELLED.replace(",", ";"),
        "Salmon matrix,,,\nYear,2004,,\n,,,\n" + LABELLED + ",,,\nSource: field notes,,,\n",
        LABELLED.replace("\n", "\n\n").replace(",0,", ",,").replace(",0\n", ",\n"),
        LABELLED.replace("12.5", "12.5,,eggs per female"),
        "".join(f",,{line}\n" for line in LABELLED.splitlines()),
        "to \\ from" + LABELLED,
        '"œuf" "jeune âgé" "adulte"\n"œuf" 0 0 12.5\n"jeune âgé" 0.3 0 0\n"adulte" 0 0.45 0.8\n',
        ",adulte,œuf,jeune âgé\nœuf,12.5,0,0\njeune âgé,0,0.3,0\nadulte,0.8,0,0.45\n",
        "œuf,jeune âgé,adulte\n" + BARE,
        LABELLED.partition("\n")[2],
        "from,to,rate\nœuf,jeune âgé,0.3\njeune âgé,adulte,45%\nadulte,adulte,0.8\nadulte,œuf,12.5\n",
    ],
)
def test_a_labelled_matrix_however_it_is_saved(model_file, content):
    model = quietly(model_file(content, "matrix.csv"))
    assert (model.stages, numbers(model)) == (STAGES, EXPECTED)


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        BARE.replace(",", "   "),
        BARE.replace(",", " ").replace(".", ","),
        BARE.replace(",", ", "),
        ",,12.5\n0.3,,\n,0.45,0.8",
        '0,0,"12,5"\n"0,3",0,0\n0,"0,45","0,8"',
        "# a comment, with a comma\nMy matrix\n" + BARE + "\nMeasured in spring\n",
        '"","V1","V2","V3"\n"1",0,0,12.5\n"2",0.3,0,0\n"3",0,0.45,0.8\n',
        "A = [0 0 12.5\n .3, 0, 0 % eggs\n 0 .45 .8];",
        r"$A = \begin{pmatrix} 0 & 0 & 12.5 \\ 0{,}3 & 0 & 0 \\ 0 & \frac{9}{20} & 0.8 \end{pmatrix}$",
        "[[0, 0, 12.5], [0.3, 0, 0], [0, 0.45, 0.8]]",
    ],
)
def test_an_unlabelled_matrix_however_it_is_saved(model_file, content):
    assert numbers(symbolic.load(model_file(content, "matrix.txt"))) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LABELLED.replace("0.45", "NA"), 'cell C4: "NA" is not a rate'),
        (BARE.replace("0.45", "#DIV/0!"), "cell B3"),
        (BARE.replace("0.45", "-0.45"), "cell B3: the rate is -0.45"),
        (BARE.replace("0.45", "0.4.5"), "cell B3"),
        (BARE.replace("0.45", "see note"), "cell B3"),
        (BARE + "\n" + BARE.replace("0.8", "0.7"), "two matrices"),
        (LABELLED + "\n" + LABELLED.replace("0.8", "0.7"), "two matrices"),
        (BARE.replace("0.3,0,0", "0.3,0"), "line 2 has 2 entries"),
        (LABELLED.replace("0.3,0,0", "0,3,0,0"), "line 3 has more entries"),
        (BARE + "1,1,1\n", "no square matrix"),
        ('0,"1,250"\n1,0', "could be a decimal or have a thousands mark"),
        ("from,to,rate\na,b,1\na,b,2", 'cell C3: the edge "a -> b" is repeated'),
        ("[0 1; 2]", "row 2 has 1 entries"),
        ("", "empty"),
        ("from,to,rate\n", "no square matrix"),
        ("stage,survival,growth,fecundity\n", "no square matrix"),
        ("0\t2{,}000\n1/2\t0\n", 'cell B1: "2,000" could be a decimal'),
        ("0;2,000*s\n1/2;0\n", "cell B1: a number in"),
        ("0;2{,}000*s\n0.5;0\n", "cell B1: a number in"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", "not a text file"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
    ],
)
def test_what_is_ambiguous_is_an_error(model_file, content, message):
    with pytest.raises(symbolic.InputError) as error:
        quietly(model_file(content, "matrix.csv"))
    assert message in str(error.value) and "matrix.csv" in str(error.value)


def test_one_matrix_on_two_sheets_needs_no_choice(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("copy")):
        for row in EXPECTED:
            sheet.append(list(map(float, row)))
    book.save(tmp_path / "twice.xlsx")
    assert numbers(quietly(tmp_path / "twice.xlsx")) == EXPECTED


def test_a_workbook_with_a_sheet_and_a_range(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "2003"
    for sheet, scale in ((book.active, 2), (book.create_sheet("2004"), 1)):
        sheet.append(["Projection matrix"])
        for row in EXPECTED:
            sheet.append([None, *(float(scale * cell) or None for cell in row), None, 1, 2, 3])
    book.save(path := tmp_path / "book.xlsx")
    for options, message in (
        ({}, "Choose one with --sheet"),
        ({"sheet": "2004"}, "--range"),
        ({"sheet": "1999"}, "no sheet is called"),
    ):
        with pytest.raises(symbolic.InputError, match=message):
            symbolic.load(path, **options)
    assert numbers(symbolic.load(path, sheet="2004", cells="B2:D4")) == EXPECTED


def test_a_formula_with_no_saved_value_is_not_a_zero(tmp_path):
    book = openpyxl.Workbook()
    for row in ([0, "=1+1"], [0.5, 0]):
        book.active.append(row)
    book.save(path := tmp_path / "book.xlsx")
    with pytest.raises(symbolic.InputError, match="cell B1.*no saved value"):
        symbolic.load(path)


def test_a_transposed_matrix_is_noticed(model_file):
    path = model_file("0,0.3,0\n0,0,0.45\n12.5,0,0.8\n", "matrix.csv")
    with pytest.warns(symbolic.ModelWarning, match="looks transposed"):
        symbolic.load(path)
    assert numbers(symbolic.load(path, transposed=True)) == EXPECTED


@pytest.mark.parametrize("where", ["1", "œuf", "adulte->œuf", "[1,3]"])
def test_options_say_which_entries_are_reproduction(model_file, where):
    model = symbolic.load(model_file(LABELLED, "matrix.csv"), reproduction=where)
    assert rounds_to(checked(symbolic.analyze(model)["R0"]), "8.43750")


def test_formulas_take_their_values_from_a_table(model_file):
    matrix = model_file(",young,old\nyoung,0,f*s\nold,s,p\n", "matrix.csv")
    model = symbolic.load(matrix, values=model_file("parameter;value\nf;4\ns;0,5\np;0,25\n", "values.csv"))
    assert numbers(model) == [[0, 2], [Fraction(1, 2), Fraction(1, 4)]]
    with pytest.raises(symbolic.InputError, match='cell A2: no parameter is called "q"'):
        symbolic.load(matrix, values=model_file("f,4\nq,1\n", "values.csv"))


@pytest.mark.parametrize("content", [LABELLED, LABELLED.replace("adulte", '"a -> ""b"" \\"'), "0,f/3\n1/4,1 - p"])
def test_a_converted_file_is_the_same_model(run, model_file, content):
    path = model_file(content, "matrix.csv")
    assert run("convert", path, "--reproduction", "1", "-o", "new.toml")[0] == 0
    before, after = symbolic.load(path, reproduction="1"), symbolic.load("new.toml")
    assert (after.stages, after.edges, after.values) == (before.stages, before.edges, before.values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",j,a\nj,0,1.5 (0.2)\na,0.3 (0.05),0.8\n", r"cell C2.*estimate with its error"),
        ("stage,survival,fecundity\njuv,0.3,0\nadult,0.8,2\n", "cell B1.*life table"),
        (",Adult,Seedling,Juv.\nSeedling,4,0,1.5\nJuvenile,0,0.3,0.2\nAdult,0.8,0,0.4\n", "Juv.*cell D1"),
    ],
)
def test_tables_that_only_look_like_a_matrix(text, cause, model_file):
    with pytest.raises(symbolic.InputError, match=cause):
        symbolic.load(model_file(text, "table.csv"))


def test_totals_are_no_stage(model_file):
    text = ",young,adult,Total\nyoung,0,2,2\nadult,0.5,0,0.5\nTotal,0.5,2,2.5\n"
    with pytest.warns(UserWarning, match="Total"):
        assert symbolic.analyze(symbolic.load(model_file(text, "table.csv")))["lambda"].value == 1


def test_a_workbook_with_decomposed_accents_and_wide_digits(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in ([None, "egg", "a\u0302ge"], ["egg", 0, "８"], ["\u00e2ge", 0.5, 0]):
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    assert symbolic.analyze(symbolic.load(tmp_path / "table.xlsx"))["lambda"].value == 2


COHORT = "age;alive;mx\n0;2_000;0\n1;1_000;1\n2;400;3\n"


@pytest.mark.parametrize(
    "text",
    [
        *(COHORT.replace(";", mark).replace("_", group) for mark in ";,\t" for group in " \xa0\u202f'’"),
        COHORT.replace(";", "  ").replace("_", "\xa0"),
        COHORT.replace("_000", " 000,0"),
        "\\begin{tabular}{rrr}" + COHORT.replace(";", "&").replace("_", "\\,").replace("\n", "\\\\") + "\\end{tabular}",
    ],
)
def test_thousands_grouped_by_spaces_or_apostrophes(model_file, text):
    assert numbers(quietly(model_file(text, "table.txt"))) == [[Fraction(1, 2), Fraction(3, 2)], [Fraction(2, 5), 0]]


def test_a_comma_before_three_digits_needs_other_numbers_to_explain_it(model_file):
    def tabular(survival, stasis):
        text = rf"\begin{{tabular}}{{cc}} 0 & $2{{,}}000$ \\ {survival} & {stasis} \end{{tabular}}"
        return model_file(text, "table.tex")

    assert numbers(quietly(tabular("0.5", "0")))[0] == [0, 2000]
    assert numbers(quietly(tabular("0{,}5", "0")))[0] == [0, 2]
    for others in (("1/2", "0"), ("0{,}5", "0.25"), ("1.000", "0")):
        with pytest.raises(symbolic.InputError, match='cell B1: "2,000" could be a decimal'):
            quietly(tabular(*others))
    with pytest.raises(symbolic.InputError, match="could be a decimal"):
        quietly(model_file("Frogs; spring\n0\t2,000\n1/2\t0\n", "table.txt"))
    with pytest.warns(symbolic.ModelWarning, match='"2,000" was read as a decimal'):
        assert numbers(symbolic.load(model_file("0;2,000\n1/2;0\n", "table.csv")))[0] == [0, 2]
