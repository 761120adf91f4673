"""A workbook's cell means what it shows: its stored value, with its format and its state."""

import datetime
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from reading import has_matrix, quietly

import symbolic


def ods(path, rows, prologue=""):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"{prologue}<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{rows}</table:table></office:spreadsheet></office:body>'
            "</office:document-content>",
        )
    return path


def ods_row(*cells, rows=1):
    texts = (
        f'<table:table-cell table:number-columns-repeated="{times}"'
        + (
            f' office:value-type="float" office:value="{value}"><text:p>9</text:p></table:table-cell>'
            if value
            else "/>"
        )
        for value, times in cells
    )
    return f'<table:table-row table:number-rows-repeated="{rows}">{"".join(texts)}</table:table-row>'


def test_an_ods_workbook_gives_values_not_what_it_shows(tmp_path):
    rows = ods_row((0, 1), (2.5, 2), (0, 16000)) + ods_row((0.125, 1), (0, 2)) + ods_row((0, 1), (0.5, 2))
    model = quietly(ods(tmp_path / "a.ods", rows + ods_row((0, 16000), rows=1_000_000)))
    assert has_matrix(model, [[0, 2.5, 2.5], [0.125, 0, 0], [0, 0.5, 0.5]])


@pytest.mark.parametrize(
    ("rows", "prologue"),
    [(ods_row((1, 10**9)), ""), (ods_row((1, 10**4), rows=10**9), ""), ("", '<!DOCTYPE a [<!ENTITY b "c">]>')],
)
def test_an_ods_workbook_cannot_grow_without_limit(tmp_path, rows, prologue):
    with pytest.raises(symbolic.InputError, match="too many cells"):
        quietly(ods(tmp_path / "a.ods", rows, prologue))


def xlsx(path, rows, merged=(), edits=()):
    """A pair is a value with its number format. `edits` replace XML, to write what openpyxl does not."""
    book = openpyxl.Workbook()
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            cell = book.active.cell(row, column)
            cell.value, cell.number_format = value if isinstance(value, tuple) else (value, "General")
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode().replace("<v></v>", "<v />") for name in archive.namelist()}
    for old, new in edits:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def ods_cell(attributes, shown=None, tag="table-cell"):
    return f"<table:{tag} {attributes}>{'' if shown is None else f'<text:p>{shown}</text:p>'}</table:{tag}>"


def ods_rows(*rows):
    """A cell is a number, a word or its XML."""

    def cell(value):
        if isinstance(value, str):
            return value if value.startswith("<") else ods_cell('office:value-type="string"', value)
        return ods_cell(f'office:value-type="float" office:value="{value}"')

    return "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)


def in_per_cent(path, rows):
    """The table as a file of that kind, with each text such as "50%" stored as a spreadsheet stores it."""

    def stored(value):
        if not (isinstance(value, str) and value[0].isdigit()):
            return value
        share = float(value.rstrip("%")) / 100
        typed = ods_cell(f'office:value-type="percentage" office:value="{share}"', value)
        return typed if path.suffix == ".ods" else (share, "0.0%")

    if path.suffix == ".csv":
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return path
    cells = [list(map(stored, row)) for row in rows]
    return ods(path, ods_rows(*cells)) if path.suffix == ".ods" else xlsx(path, cells)


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.ods"])
@pytest.mark.parametrize(
    "rows",
    [
        [["age", "survival (%)", "mx"], [0, "50%", 0], [1, "7%", 0], [2, "0%", 6]],
        [["age", "mortality (%)", "mx"], [0, "50%", 0], [1, 93, 0], [2, "100%", 6]],
        [["age", "survival", "mx"], ["(years)", "(%)", "(eggs)"], [0, 50, 0], [1, 7, 0], [2, 0, 6]],
        [["stage", "survival (%)", "growth (%)", "fecundity"], ["egg", "7%", "100%", 0], ["adult", "0%", "0%", 3]],
        [["from", "to", "rate (%)"], ["egg", "adult", "7%"], ["adult", "egg", "300%"]],
        [["Rates (%)"], ["stage", "egg", "adult"], ["egg", "0%", "300%"], ["adult", "7%", "0%"]],
    ],
)
def test_per_cent_is_applied_once(tmp_path, name, rows):
    assert has_matrix(quietly(in_per_cent(tmp_path / name, rows)), [[0, 3], [0.07, 0]])


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.ods"])
def test_standard_errors_and_values_in_per_cent(tmp_path, name):
    rows = [["stage", "survival (%)", "se", "growth", "fecundity"], ["egg", "40%", "5%", 1, 0], ["adult", 80, 2, 0, 3]]
    model = quietly(in_per_cent(tmp_path / name, rows))
    assert [model.parameter(one).se for one in ("s_1", "s_2")] == [Fraction(5, 100), Fraction(2, 100)]
    values = in_per_cent(tmp_path / name, [["name", "value (%)"], ["s", "7%"]])
    assert has_matrix(quietly("[0 3; s 0]", values=values), [[0, 3], [0.07, 0]])
    with pytest.raises(symbolic.InputError, match="cell B2: the heading says per cent"):
        quietly("[0 3; s 0]", values=in_per_cent(tmp_path / name, [["name", "value (%)"], ["s", 7]]))


def test_a_mortality_of_one_per_cent_does_not_end_the_table(model_file):
    model = quietly(model_file("age,mortality (%),mx\n0,50,0\n1,1,0\n2,100,6\n", "table.csv"))
    assert has_matrix(model, [[0, 3], [0.99, 0]])


@pytest.mark.parametrize("cell", [(7, '0"%"'), (7, r"0\ \%"), (70, '0"‰"'), (0.07, "0.00_%"), (0.07, "0%;-0%;-")])
def test_a_sign_that_only_the_format_shows(tmp_path, cell):
    assert has_matrix(quietly(xlsx(tmp_path / "a.xlsx", [[0, 3], [cell, 0]])), [[0, 3], [0.07, 0]])


def test_a_formula_counts_only_once_it_has_been_calculated(tmp_path):
    def saved(*edits):
        return quietly(xlsx(tmp_path / "a.xlsx", [[0, 2], [0.3, "=A2*C1"]], edits=edits))

    with pytest.raises(symbolic.InputError, match="cell B2.*no saved value"):
        saved(("<v />", "<v>0</v>"))
    assert has_matrix(saved(("<v />", "<v>0.5</v>")), [[0, 2], [0.3, 0.5]])
    assert has_matrix(saved(("<v />", "<v>0</v>"), ('fullCalcOnLoad="1"', "")), [[0, 2], [0.3, 0]])
    assert has_matrix(saved(('<c r="B2"', '<c r="B2" t="str"')), [[0, 2], [0.3, 0]])


@pytest.mark.parametrize("last", ["=B3/2", "#REF!", datetime.date(2004, 1, 5)])
def test_a_broken_last_cell_is_not_the_end_of_life(tmp_path, last):
    with pytest.raises(symbolic.InputError, match="cell B4"):
        quietly(xlsx(tmp_path / "a.xlsx", [["age", "lx", "mx"], [0, 1, 0], [1, 0.5, 1], [2, last, 3]]))


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([[2], [0.3, 0.5]], "A1:B1"),
        ([[None, "egg", "adult"], ["egg", 0, "f"], ["adult", 0.3]], "C2:C3"),
        ([["age", "lx", "mx"], [0, 1, 0], [1, 0.5, 2], [2, 0.2]], "C3:C4"),
        ([["stage", "survival", "growth", "fecundity"], ["egg", 0.5, 0.2, 0], ["adult", 0.8, None, 2]], "C2:C3"),
    ],
)
def test_merged_rates_are_refused(tmp_path, rows, merged):
    with pytest.raises(symbolic.InputError, match=f"the cells {merged} are merged"):
        quietly(xlsx(tmp_path / "a.xlsx", rows, [merged]))


def test_merged_titles_labels_and_zeros_are_read(tmp_path):
    rows = [["Frogs in spring"], [0, None, 2], [0.3, 0, 0], [0, 0.5, 0]]
    model = quietly(xlsx(tmp_path / "a.xlsx", rows, ["A1:F1", "A2:B2"]))
    assert has_matrix(model, [[0, 0, 2], [0.3, 0, 0], [0, 0.5, 0]])
    rows = [["year", "row", "col", "value"], [2003, 1, 2, 4], [None, 2, 1, 0.3], [2004, 1, 2, 2], [None, 2, 1, 0.5]]
    assert has_matrix(quietly(xlsx(tmp_path / "a.xlsx", rows, ["A2:A3", "A4:A5"]), matrix="2004"), [[0, 2], [0.5, 0]])


@pytest.mark.parametrize("covered", ["", 'office:value-type="float" office:value="7"'])
def test_merged_rates_in_ods_are_refused(tmp_path, covered):
    merged = ods_cell('office:value-type="float" office:value="2" table:number-columns-spanned="2"')
    with pytest.raises(symbolic.InputError, match="the cells A1:B1 are merged"):
        quietly(ods(tmp_path / "a.ods", ods_rows([merged, ods_cell(covered, tag="covered-table-cell")], [0.3, 0.5])))


def test_text_errors_and_truth_values_in_ods(tmp_path):
    def with_last(*cell):
        return quietly(ods(tmp_path / "a.ods", ods_rows([0, 2], [0.3, ods_cell(*cell)])))

    assert has_matrix(with_last('office:value-type="string" office:string-value="0.5"'), [[0, 2], [0.3, 0.5]])
    for value in (0.5, 50):
        assert has_matrix(with_last(f'office:value-type="float" office:value="{value}"', "50%"), [[0, 2], [0.3, 0.5]])
    assert has_matrix(with_last('table:formula="of:=T(1)"', ""), [[0, 2], [0.3, 0]])
    for cell in (
        ('office:value-type="float" office:value="0"', "#DIV/0!"),
        ('office:value-type="float" office:value="0"', "Err:502"),
        ('office:value-type="boolean" office:boolean-value="true"', "WAHR"),
    ):
        with pytest.raises(symbolic.InputError, match="cell B2"):
            with_last(*cell)


def test_hidden_numbers_are_read_with_a_warning(tmp_path):
    rows = [[0, 2], [0.3, 0]]
    column = '<cols><col min="2" max="2" hidden="1"/></cols><sheetData>'
    for path, cell in (
        (xlsx(tmp_path / "a.xlsx", rows, edits=[('<row r="2"', '<row r="2" hidden="1"')]), "A2"),
        (xlsx(tmp_path / "b.xlsx", rows, edits=[("<sheetData>", column)]), "B1"),
        (ods(tmp_path / "a.ods", '<table:table-column table:visibility="collapse"/>' + ods_rows(*rows)), "A1"),
    ):
        with pytest.warns(symbolic.ModelWarning, match=f"cell {cell} is hidden"):
            assert has_matrix(symbolic.load(path), rows)
