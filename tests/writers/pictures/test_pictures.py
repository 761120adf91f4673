"""Life-cycle graphs and plots."""

import xml.etree.ElementTree as ElementTree

import pytest
from awkward import long_lefkovitch
from helpers import random_life_cycle

import symbolic
from symbolic.prose.blocks import Graph
from symbolic.quantities.life_cycle_graph.text.life_cycle import drawn_edges
from symbolic.writers.pictures.graph_layout import draw


@pytest.mark.parametrize(
    "model", ["atlantic-salmon", "arctic-charr", "beverton-holt-two-regions", "lefkovitch", *range(8)]
)
def test_no_label_in_a_graph_covers_another_or_a_stage(model):
    model = (
        long_lefkovitch()
        if model == "lefkovitch"
        else random_life_cycle(model)
        if isinstance(model, int)
        else symbolic.load(model)
    )
    drawing = draw(Graph((), model.stages, drawn_edges(model)), model.notation())
    boxes = [*drawing.nodes, *(arrow.place for arrow in drawing.arrows if arrow.place)]
    assert not any(one.meets(other) for place, one in enumerate(boxes) for other in boxes[:place])
    assert {arrow.label for arrow in drawing.arrows if arrow.place} == {arrow.label for arrow in drawing.arrows}


@pytest.mark.parametrize(
    ("model", "kinds"),
    [
        ("cod", "graph elasticity sensitivity spectrum projection lambda"),
        ("pacific-salmon", "cobweb bifurcation yield"),
        ("beverton-holt", "recruitment"),
        ("lotka-volterra", "phase"),
        ("random-ricker", "fan"),
    ],
)
def test_every_kind_of_figure(model, kinds, tmp_path):
    analysis = symbolic.analyze(model)
    for kind in kinds.split():
        analysis.plot(kind, tmp_path / "figure.svg")
        assert len(ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}path")) > 5, kind


def test_the_other_picture_formats(run, tmp_path):
    for name, start in (("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")):
        assert run("plot", "cod", "lambda", "--parameter", "s_1", "-o", name)[0] == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert run("plot", "cod", "graph", "-o", "graph.png")[0] == 0
    assert (tmp_path / "graph.png").read_bytes().startswith(b"\x89PNG")
