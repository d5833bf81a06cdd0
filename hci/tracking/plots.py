"""The picture logged with each training."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

if TYPE_CHECKING:
    from hci.baseline.frozen import Baseline

_POINTS = 5_000
_INK, _ACCENT = "#1f4e79", "#c55a11"
_CJK = ("Noto Sans CJK", "Source Han Sans", "WenQuanYi", "PingFang", "Hiragino Sans", "Microsoft YaHei", "Yu Gothic")


def diagnostic_plot(baseline: "Baseline") -> Figure:
    """Actual over predicted price against price, the errors by class, and what the model leans on."""
    figure = Figure(figsize=(13, 4.2), dpi=110, layout="constrained")
    scatter, errors, importance = figure.subplots(1, 3, width_ratios=[1.3, 1, 1])
    prices, ratios = baseline.items("price")["price"].to_numpy(), baseline.reference["ratio"]
    shown = slice(None, None, -(-len(prices) // _POINTS))
    scatter.scatter((prices / ratios)[shown], ratios[shown], s=5, alpha=0.3, color=_INK, linewidths=0)
    scatter.axhline(1, color=_ACCENT, linewidth=1)
    seen = "each priced by its fold's model" if baseline.recipe.cross_fitted else "priced by the model that saw them"
    scatter.set(xscale="log", xlabel="Predicted price", ylabel="Actual / predicted", title=f"Items, {seen}")

    # Unlike Typst, matplotlib tries only the fonts that it is given.
    fonts = ["DejaVu Sans", *sorted(name for name in get_font_names() if name.startswith(_CJK))]
    table = baseline.errors.iloc[::-1]
    places = np.arange(len(table))
    errors.barh(places + 0.2, table["mape"], 0.4, color=_INK, label="MAPE")
    errors.barh(places - 0.2, table["mdape"], 0.4, color=_ACCENT, label="MdAPE")
    errors.set_yticks(places, [label[:30] for label in table["class"]], parse_math=False, family=fonts)
    errors.set(xlabel="Per cent", title="Held-out error by class")
    errors.margins(x=0.3)
    errors.legend(frameon=False, loc="lower right")

    rises = baseline.importance.iloc[:15].iloc[::-1]
    importance.barh(np.arange(len(rises)), rises, color=_INK)
    importance.set_yticks(np.arange(len(rises)), list(rises.index), parse_math=False, family=fonts)
    importance.set(xlabel="Points of MAPE lost when shuffled", title="Importance")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure
