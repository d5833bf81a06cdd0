"""Small files of repeat sales."""

from pathlib import Path

import pandas as pd

import hci

MARKET = 'name = "homes"\nid = ["home"]\n[fields.size]\nkind = "number"\n'
FIRST = [(2020, 2021, rise) for rise in (1.0, 1.1, 1.2, 1.05, 1.15, 1.1)]
LATER = [(2020, 2022, rise) for rise in (1.0, 1.1, 1.05)]
LATER += [(2021, 2022, rise) for rise in (1.0, 1.04, 1.02, 1.03, 1.01, 1.02, 1.05, 0.99)]


def sales(pairs):
    rows = [
        (f"h{home}", f"{year}-03-01", round(price, 2), 50)
        for home, (bought, sold, rise) in enumerate(pairs)
        for year, price in ((bought, 1000), (sold, 1000 * rise))
    ]
    return pd.DataFrame(rows, columns=["home", "date", "price", "size"])


def release(pairs, market=MARKET, market_file="homes.toml", **options):
    """The index of sales.csv, which is first written with these pairs."""
    Path(market_file).write_text(market)
    sales(pairs).to_csv("sales.csv", index=False)
    return hci.repeat_sales("sales.csv", market=market_file, **options)
