"""Estimates with 95% intervals, and the tables and plots that show them."""
import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

PAGE = Path(__file__).resolve().parent.parent / "docs" / "experiments.md"
PLOTS = PAGE.with_suffix("")


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ({self.low:{spec}} to {self.high:{spec}})"


def exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def median(values: Iterable[float]) -> Estimate:
    """With the interval that `steerpool sweep` gives, for figures that it does not know."""
    ranked = sorted(values)
    tails = accumulate(math.comb(len(ranked), heads) for heads in range(len(ranked)))
    rank = sum(tail <= 0.025 * 2 ** len(ranked) for tail in tails)
    return Estimate(statistics.median(ranked), ranked[rank - 1], ranked[-rank])


def mean(value: float, standard_error: float) -> Estimate:
    """Of enough runs for the normal distribution to do."""
    return Estimate(value, value - 1.96 * standard_error, value + 1.96 * standard_error)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, cells))} |"
                     for cells in [header, ["---"] * len(header), *rows])


def plot(name: str, x_title: str, y_title: str,
         series: Mapping[str, Mapping[str, Estimate]]) -> None:
    """Each series gives an estimate for each of the same labels along x."""
    figure = Figure(figsize=(6.4, 3), layout="constrained")
    axes = figure.subplots()
    for index, (label, points) in enumerate(series.items()):
        shift = 0.12 * (index - (len(series) - 1) / 2)
        values = points.values()
        axes.errorbar([x + shift for x in range(len(points))], [each.value for each in values],
                      [[each.value - each.low for each in values],
                       [each.high - each.value for each in values]],
                      fmt="oD"[index], color=["#0072b2", "#d55e00"][index], capsize=3, label=label)
        axes.set(xticks=range(len(points)), xticklabels=list(points), xlim=(-.5, len(points) - .5))
    axes.set(xlabel=x_title, ylabel=y_title)
    axes.grid(axis="y", color="#ddd")
    if len(series) > 1:
        axes.legend()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name,
                                "font.sans-serif": ["DejaVu Sans"]}):
        figure.savefig(PLOTS / f"{name}.svg", metadata={"Date": None, "Creator": None})
