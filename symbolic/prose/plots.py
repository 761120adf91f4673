"""The numbers that a figure draws, as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from symbolic.notation.types import Value
from symbolic.prose.text import Text


@dataclass(frozen=True)
class Series:
    """One set of numbers in a plot.

    `style` is line, thin, dashed, points, open_points, crosses, dots, bars, band, arrows or heat.

    For a band, y holds the lows and then the highs.
    """

    style: str
    x: Sequence[Value]
    y: Sequence[Value]
    label: Text = ()
    z: Sequence[Value] = ()


@dataclass(frozen=True)
class Plot:
    """The axes and the series of one figure."""

    x_label: Text
    y_label: Text
    series: tuple[Series, ...]
    logarithmic: bool = False
    square: bool = False
