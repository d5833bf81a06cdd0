"""Made-up series with everything that a report can show."""

import numpy as np
import pandas as pd

from hci import Ledger
from hci.markets.table import LeftOut, Source
from tests.series.made import months, series, weeks

HOSTILE = """</script><img src=x onerror=alert(1)> "q" 'a' & #panic() *b* $x$ @r \\ {{7*7}}"""
CLASSES = ["under 1 ct", "1 ct and over"]


def scored(labels, levels, baseline, part):
    """As `hci.score` shapes its result. `levels` has a column for each class."""
    index, count = levels.mean(axis=1), len(labels)
    classes = pd.DataFrame(
        {
            "period": np.repeat(labels, 2),
            "class": CLASSES * count,
            "n": 2500,
            "level": levels.ravel(),
            "se": 1.5,
            "weight": 0.5,
            "contribution": np.diff(levels, axis=0, prepend=np.nan).ravel() / 2,
            "imputed": False,
        }
    )
    price = index / 10 - 100
    mix = {
        "period": labels,
        "mean_price": 4.4 * index,
        "change": 1.1 * (price + 100) - 100,
        "price": price,
        "mix": 10.0,
    }
    fit = [{"class": name, "n": 2500, "weight": 0.5, "mape": 7.5, "mdape": 5.5} for name in CLASSES]
    about = {"trainer": "boosting", "method": "calibrated", "label": labels[0], "rows": 5000, "mape": 7.5, "mdape": 5.5}
    lost = (LeftOut("with no price", 3, (part,), (4, 9, 12)),)
    return series(
        index,
        labels,
        margin=4,
        change_se=[np.nan] + [0.001] * (count - 1),
        parts={part: index * 1.02, "oval": index * 0.97},
        baseline={"id": baseline, **about, "classes": fit},
        settings={"baseline": "/private/place", "by": "shape", "centre": "mean"},
        tables={"classes": classes, "mix": pd.DataFrame(mix), "_carry": pd.DataFrame({"secret": ["carried state"]})},
        sources=tuple(Source(f"{day}.csv", "5e" * 32, 5000, lost, f"/private/place/{day}.csv", day) for day in labels),
    )


def published(name="diamonds", part="round", count=70):
    """Weekly, with a revision and a change of baseline."""
    labels, ledger = weeks(count, "2024-01-08"), Ledger()
    levels = 1000 * np.exp(np.random.default_rng(1).normal([0.006, 0.008], 0.004, (count, 2)).cumsum(axis=0))
    joint = 2 * count // 3
    ledger.publish(name, scored(labels[: joint + 1], levels[: joint + 1], "first", part))
    levels[joint // 2] += 9
    ledger.publish(name, scored(labels[: joint + 1], levels[: joint + 1], "first", part))
    return ledger.link(name, scored(labels[joint:], 1000 * levels[joint:] / levels[joint], "second", part), reason=part)


def daily_prices():
    days = pd.bdate_range("2023-06-01", "2025-12-31")
    return pd.DataFrame(
        {"Date": days, "Close": 50 * np.exp(np.random.default_rng(2).normal(0, 0.004, len(days)).cumsum())}
    )


def artist_index(first="Artist A"):
    labels, names = months(30), [first, "Artist B", "Artist C"]
    prices = np.outer(1 + np.arange(30) / 10, [30_000, 900, 8_000])
    artists = pd.DataFrame(
        {"period": np.repeat(labels, 3), "artist": names * 30, "price": prices.ravel(), "lots": [5, 40, 12] * 30}
    )
    members = artists.tail(3).assign(share=prices[-1] / prices[-1].sum())
    tables = {"constituents": members, "artists": artists, "houses": pd.DataFrame({"house": [first], "lots": [57]})}
    return series(1000 * prices[:, 0] / 30_000, labels, margin=np.nan, method="artist_index", tables=tables)
