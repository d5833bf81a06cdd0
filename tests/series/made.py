"""Small made-up series."""

import numpy as np
import pandas as pd

from hci import IndexSeries

BASELINE = {"id": "abc123"}


def weeks(count, start="2025-01-06"):
    return list(pd.date_range(start, periods=count, freq="7D").strftime("%Y-%m-%d"))


def months(count, start="2020-01"):
    return list(pd.period_range(start, periods=count, freq="M").astype(str))


def rows(values, periods=None, margin=1.0, **more):
    values = np.array(values, float)
    return pd.DataFrame(
        {
            "period": periods or weeks(len(values)),
            "index": values,
            "lower": values - margin,
            "upper": values + margin,
            "n": 50,
            "status": np.where(np.isnan(values), "no sales", "ok"),
            **more,
        }
    )


def series(values, periods=None, margin=1.0, change_se=None, parts=None, method="score", **fields):
    """An index on a frozen baseline, weekly unless `periods` are given. `parts` maps sub-indices to their values."""
    table = rows(values, periods, margin, **({} if change_se is None else {"change_se": change_se}))
    groups = parts and pd.concat([rows(v, periods, margin, group=name) for name, v in parts.items()], ignore_index=True)
    return IndexSeries(table, method, groups=groups, **{"baseline": BASELINE if method == "score" else None, **fields})


def values_of(made):
    return made.rows["index"].tolist()


def sampled(values, errors, periods=None, widening=1.0, n=50, **fields):
    """An index based at its first period, from independent period means with these standard errors in logarithms."""
    values, periods = np.array(values, float), periods or weeks(len(values))
    from_first = np.eye(len(values)) - np.eye(len(values))[0]
    covariance = from_first @ np.diag(np.broadcast_to(errors, len(values)) ** 2) @ from_first.T
    reach = np.exp(1.959963984540054 * widening * np.sqrt(np.diag(covariance)))
    table = rows(values, periods).assign(lower=values / reach, upper=values * reach, n=n)
    return IndexSeries(table, "sets", covariance=pd.DataFrame(covariance, periods, periods), **fields)
