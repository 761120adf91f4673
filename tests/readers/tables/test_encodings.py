"""Tables that were not saved as clean UTF-8."""

import pytest
from reading import has_matrix, quietly

import symbolic

MATRIX = "stage,{0},{1}\n{0},0,2\n{1},0.5,0.45\n"


@pytest.mark.parametrize(
    ("encoding", "stages"),
    [
        ("gbk", ("幼体", "成体")),
        ("big5", ("幼體", "成體")),
        ("cp949", ("유생", "성체")),
        ("cp1251", ("молодь", "adult")),
        ("cp1251", ("Яйцо", "взрослые")),
        ("cp1252", ("Jährling", "âgé")),
    ],
)
def test_names_in_a_legacy_code_page_are_read_as_typed(model_file, encoding, stages):
    with pytest.warns(symbolic.ModelWarning, match="not UTF-8"):
        model = symbolic.load(model_file(MATRIX.format(*stages).encode(encoding), "table.csv"))
    assert model.stages == stages and has_matrix(model, [[0, 2], [0.5, 0.45]])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_stray_byte_costs_no_other_character(model_file, encoding):
    content = MATRIX.format("Jährling", "größer").encode(encoding) + b"Source: caf\xe9 notes\n"
    with pytest.warns(symbolic.ModelWarning, match="line 4 holds a byte"):
        assert symbolic.load(model_file(content, "table.csv")).stages == ("Jährling", "größer")


def test_a_stray_byte_makes_no_other_number_and_no_other_stage(model_file):
    content = MATRIX.format("Jährling", "größer").encode().replace(b",2", b",2\xb75")
    with pytest.raises(symbolic.InputError, match="cell C2"):
        quietly(model_file(content, "table.csv"))
    content = "from,to,rate\nœuf,adult,0.5\nadult,œuf,2\n".encode() + b"adult,adu\x81lt,0.5\n"
    with pytest.raises(symbolic.InputError, match="seem to be one stage"):
        quietly(model_file(content, "table.csv"))
