"""A baseline in a notebook: its errors as a table, and its fit and each field's worth as a chart."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hci.display import Summary, plain_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from hci.baseline.frozen import Baseline

_POINTS, _MOST_FIELDS, _ACROSS = 5_000, 8, 3


def view(baseline: "Baseline") -> Summary:
    names = {"mape": "held-out MAPE, %", "mdape": "held-out MdAPE, %"}
    return Summary(repr(baseline), table=baseline.errors[["class", "n", "weight", *names]].rename(columns=names))


def plot(baseline: "Baseline") -> "Figure":
    from matplotlib import pyplot

    worth = dict(list(baseline.worth.groupby("field", sort=False)))
    fields = sorted(worth, key=lambda name: -baseline.importance.get(name, 0))[:_MOST_FIELDS]
    across = min(_ACROSS, len(fields) + 1)
    down = -(-(len(fields) + 1) // across)
    figure = pyplot.figure(figsize=(3.8 * across, 3.1 * down), layout="constrained")
    _draw_fit(baseline, figure.add_subplot(down, across, 1))
    for place, name in enumerate(fields, 2):
        _draw_worth(name, worth[name], figure.add_subplot(down, across, place))
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_fit(baseline: "Baseline", ax: "Axes") -> None:
    prices, ratios = baseline.items("price")["price"].to_numpy(), baseline.reference["ratio"]
    shown = slice(None, None, -(-len(prices) // _POINTS))
    ax.scatter((prices / ratios)[shown], prices[shown], s=5, alpha=0.3, linewidths=0)
    ends = [prices.min(), prices.max()]
    ax.plot(ends, ends, color="tab:orange", linewidth=1)
    title = "Fit on held-out items" if baseline.recipe.cross_fitted else "Fit on the training items"
    ax.set(xscale="log", yscale="log", xlabel="Predicted price", ylabel="Actual price", title=title)
    ax.tick_params(which="minor", labelbottom=False, labelleft=False)


def _draw_worth(field: str, rows: pd.DataFrame, ax: "Axes") -> None:
    places = np.arange(len(rows))
    ax.barh(places, rows["premium"], color=np.where(rows["premium"] < 0, "tab:orange", "tab:blue"))
    ax.set_yticks(places, [plain_text(level[:24]) for level in rows["level"]])
    ax.axvline(0, color="black", linewidth=0.8)
    ax.invert_yaxis()
    ax.set(title=plain_text(field), xlabel=plain_text(f"Premium over {rows['against'].iloc[0][:24]}, %"))
