"""Simulated sales with a known true index."""

import numpy as np
import pandas as pd

MARKET = {
    "name": "things",
    "fields": {"model": {"kind": "category"}, "finish": {"kind": "category"}, "size": {"kind": "number"}},
}


def sales(truth, per_period=40, seed=0, noise=0.1, models=12, drift=0.0, bend=0.0):
    """A month for each of `truth`, the log index. Sizes grow by `drift` a month, and price bends with them."""
    random, periods = np.random.default_rng(seed), np.repeat(np.arange(len(truth)), per_period)
    count = len(periods)
    model, glossy = random.integers(models, size=count), random.random(count) < 0.5
    size = random.normal(5 + drift * periods, 1).round(2)
    quality = np.sin(3.0 * model) + 0.2 * glossy + 0.1 * size + bend * np.abs(size - 5) * np.where(glossy, 2, 1)
    days = (np.datetime64("2020-01") + periods).astype("M8[D]") + random.integers(28, size=count)
    return pd.DataFrame(
        {
            "date": days.astype(str),
            "model": [f"Type {chr(65 + number % 26)}{'x' * (number // 26)}" for number in model],
            "finish": np.where(glossy, "gloss", "matt"),
            "size": size,
            "price": 1000 * np.exp(np.asarray(truth)[periods] + quality + random.normal(0, noise, count)),
        }
    )


def until(frame, month):
    return frame[frame["date"] < f"2020-{month + 1:02}"]


def logs(series):
    return np.log(series.rows["index"].to_numpy() / 100)


def codes(series):
    return {finding.code for finding in series.findings}
