"""Plots as PDF, SVG or PNG, drawn by matplotlib. It is slow to import, and so is this module."""

from __future__ import annotations

import io
import itertools
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from symbolic.notation.printing import Notation
from symbolic.prose.latex_text import to_latex
from symbolic.prose.plain_text import plain_form
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import Math, Text
from symbolic.writers.pictures.graph_layout import LABEL_SCALE, Drawing
from symbolic.writers.pictures.graphs import BIRTH_COLOUR
from symbolic.writers.typesetting.widths import Page

_LONGEST_LABEL = 36  # Characters. A longer label would squeeze the plot.
# Okabe and Ito's colours, which readers with any common kind of colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_SETTINGS = {
    "font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 12, "svg.hashsalt": "symbolic",
    "axes.spines.top": False, "axes.spines.right": False, "pdf.fonttype": 42, "text.usetex": False,
}  # fmt: skip
_NO_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def _mathtext(latex: str) -> str:
    """matplotlib reads only part of LaTeX. What it cannot read is given in plain notation."""
    try:
        MathTextParser("path").parse(f"${latex}$")
    except ValueError:
        return plain_form(latex).replace("$", r"\$")
    return f"${latex}$"


def _label(text: Text, notation: Notation) -> str:
    parts = []
    for part in text:
        if isinstance(part, str):
            parts.append(
                (part if len(part) <= _LONGEST_LABEL else part[: _LONGEST_LABEL - 1] + "…").replace("$", r"\$")
            )
        elif isinstance(part, Math):
            parts.append(_mathtext(to_latex(part, notation, inline=True)))
    return "".join(parts)


@contextmanager
def _our_style() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def _saved(figure: Figure, file_type: str) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format=file_type, dpi=200, metadata=_NO_DATES[file_type])
    return output.getvalue()


def _counts(plot: Plot) -> bool:
    """Whether the horizontal axis holds only whole numbers, such as steps or ages."""
    return all(np.all(np.asarray(series.x, dtype=float) % 1 == 0) for series in plot.series)


def render_plot(plot: Plot, notation: Notation, file_type: str, *, is_narrow: bool = False) -> bytes:
    """A plot as the bytes of a file of this type."""
    label = partial(_label, notation=notation)
    with _our_style():
        bars = max((len(series.x) for series in plot.series if series.style == "bars"), default=0)
        height = max(1.8, 0.9 + 0.22 * bars) if bars else 4.0 if plot.square else 3.3
        figure = Figure(figsize=(4.3 if is_narrow else 5.2, height), layout="constrained")
        axes = figure.add_subplot(xlabel=label(plot.x_label), ylabel=label(plot.y_label))
        colours = itertools.cycle(_COLOURS)
        entries = [(_draw(axes, series, colours, label), label(series.label)) for series in plot.series]
        if named := [entry for entry in entries if entry[1] and entry[0] is not None]:
            room = 48 if is_narrow else 60
            figure.legend(
                *zip(*named, strict=True),
                loc="outside upper center",
                ncols=max(1, min(len(named), 4, room // (6 + max(len(plain_form(name)) for _, name in named)))),
                frameon=False,
                fontsize=11,
                columnspacing=1.2,
            )
        if not any(series.style in ("bars", "heat") for series in plot.series) and _counts(plot):
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        if plot.logarithmic:
            axes.set_yscale("log")
        if plot.square:
            axes.set_aspect("equal")
        return _saved(figure, file_type)


def render_graph(drawing: Drawing, file_type: str, page: Page) -> bytes:
    """A life cycle as a picture, for formats that take neither TikZ nor SVG."""
    em = 12 * min(1, page.width / drawing.size.real, 46 / drawing.size.imag)  # In points.
    with _our_style():
        figure = Figure(figsize=(drawing.size.real * em / 72, drawing.size.imag * em / 72))
        near, far = drawing.corner, drawing.corner + drawing.size
        axes = figure.add_axes((0, 0, 1, 1), xlim=(near.real, far.real), ylim=(far.imag, near.imag))
        axes.set_axis_off()
        for arrow in drawing.arrows:
            colour = BIRTH_COLOUR if arrow.is_reproduction else "black"
            curve = Path([(point.real, point.imag) for point in arrow.points], [Path.MOVETO, *[Path.CURVE4] * 3])
            dashes = "--" if arrow.is_reproduction else "-"
            axes.add_patch(PathPatch(curve, fill=False, color=colour, linestyle=dashes, linewidth=0.7))
            axes.add_patch(Polygon([(point.real, point.imag) for point in arrow.head], color=colour, linewidth=0))
        centred = {"ha": "center", "va": "center"}
        for name, (centre, width, height) in zip(drawing.names, drawing.nodes, strict=True):
            corner = (centre.real - width / 2, centre.imag - height / 2)
            axes.add_patch(Rectangle(corner, width, height, facecolor="0.95", edgecolor="black", linewidth=0.7))
            axes.text(centre.real, centre.imag, name, fontsize=em, parse_math=False, **centred)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
        for arrow in drawing.arrows:
            if arrow.place:
                x, y = arrow.place.centre.real, arrow.place.centre.imag
                axes.text(x, y, _mathtext(arrow.label), fontsize=LABEL_SCALE * em, bbox=backing, **centred)
        return _saved(figure, file_type)


def _draw(axes: Axes, series: Series, colours: Iterator[str], label: Callable[[Text], str]) -> Artist | None:
    x, y = series.x, series.y
    match series.style:
        case "line":
            return axes.plot(x, y, color=next(colours), linewidth=1.4)[0]
        case "thin":
            return axes.plot(x, y, color=next(colours), linewidth=0.7)[0]
        case "dashed":
            return axes.plot(x, y, color="0.35", linewidth=0.9, linestyle="--")[0]
        case "points" | "open_points":
            face = "black" if series.style == "points" else "white"
            return axes.plot(x, y, "o", color="black", markerfacecolor=face, markersize=5, zorder=5, clip_on=False)[0]
        case "crosses":
            return axes.plot(x, y, "x", color="black", markersize=6, zorder=5)[0]
        case "dots":
            return axes.plot(x, y, ".", color="black", markersize=0.8, markeredgewidth=0, rasterized=True)[0]
        case "band":
            return axes.fill_between(x, *y, color=_COLOURS[0], alpha=0.12 + 0.12 * len(axes.collections), linewidth=0)
        case "arrows":
            axes.quiver(x, y, *series.z, color="0.7", angles="xy", pivot="middle", width=0.003)
        case "bars":
            axes.barh(range(len(x)), y, color=_COLOURS[0], tick_label=[label(name) for name in x])
            axes.axvline(0, color="black", linewidth=0.8)
            axes.invert_yaxis()
        case "heat":
            _heat(axes, series, label)
    return None


def _heat(axes: Axes, series: Series, label: Callable[[Text], str]) -> None:
    positive = [value for row in series.z for value in row if value > 0]
    scale = LogNorm() if positive and max(positive) > 100 * min(positive) else None
    image = axes.imshow(series.z, norm=scale, cmap="viridis", interpolation="none")
    axes.figure.colorbar(image, label=label(series.label), shrink=0.85)
    step = 1 + len(series.x) // 16
    axes.set_xticks(
        range(0, len(series.x), step),
        [label(name) for name in series.x[::step]],
        rotation=60,
        ha="right",
        rotation_mode="anchor",
    )
    axes.set_yticks(range(0, len(series.y), step), [label(name) for name in series.y[::step]])
