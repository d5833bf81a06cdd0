"""`write_schedule`: a collection's values as a schedule for an insurer."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import hci
from hci.report import rendering, wording
from hci.report.chart_spec import OWN_STEP
from hci.report.charts import Plotter
from hci.report.document import Block, Document, Figure, Figures, Section, Text
from hci.series.index_series import OK, IndexSeries
from hci.valuation.collection import Collection
from hci.valuation.values import AVERAGED
from hci.writing import write_file

_LONGEST_CELL = 160


def write_schedule(collection: Collection, out: str | os.PathLike[str], *, title: str | None = None) -> Path:
    """Write the result of `hci.value_collection` as one HTML file that works offline, or as a PDF.

    Args:
        collection: The valued collection.
        out: The file, whose name ends in .html or .pdf.
        title: The heading, such as the owner's name or the policy's number.
    """
    render = rendering.renderer_for(out, "schedule")
    write_file(Path(out), render(_compose(collection, title)))
    return Path(out)


def _compose(collection: Collection, title: str | None) -> Document:
    totals, last, level = collection.totals, collection.totals.iloc[-1], wording.confidence(collection.level)
    currency, when = collection.baseline.manifest["currency"] or "", wording.period(last["period"])
    plotter = Plotter(IndexSeries(totals.rename(columns={"value": "index"}), "", collection.level))
    chart = plotter.index(None)
    chart = replace(chart, lines=[replace(chart.lines[0], label=f"Total value, with its {level} interval")])
    by_period = wording.filled(totals[::-1].drop(columns="n").replace({"status": {OK: ""}}))
    money = dict.fromkeys(["value", "lower", "upper"], _money)
    cautions = dict.fromkeys(f.message for f in collection.findings if f.message and f.severity != "note")
    return Document(
        wording.plain(title or "Schedule of values"),
        f"{'Schedule of values' if title else 'Collection'} \N{MIDDLE DOT} {when}",
        wording.plain(
            f"As of {when}, the estimated value of {last['n']:,} item{'s' * int(last['n'] != 1)} is "
            f"{f'{currency} ' * bool(currency)}{_money(last['value'])}."
        ),
        [_figures(collection, currency), *(Text(wording.plain(text), "warning") for text in cautions)],
        replace(plotter.controls(), steps={OWN_STEP: ""}),
        [
            Section(
                "The total through time",
                [chart, wording.table("Totals, latest first", by_period, money, printed=12, folded=True)],
            ),
            Section("Items", _items(collection)),
            Section("Descriptions", _descriptions(collection)),
            Section("Basis of valuation", _basis(collection)),
        ],
        f"Made with hci {hci.__version__}",
    )


def _money(amount: float) -> str:
    return wording.number(amount, 0 if amount >= 100 else 2)


def _figures(collection: Collection, currency: str) -> Figures:
    first, last = collection.totals.iloc[0], collection.totals.iloc[-1]
    change, level = 100 * (last["value"] / first["value"] - 1), wording.confidence(collection.level)
    figures = [
        Figure(
            "Total value", _money(last["value"]), wording.plain(f"{currency} {wording.period(last['period'])}".strip())
        ),
        Figure("Lower bound", _money(last["lower"]), f"Of the total's {level} interval"),
        Figure("Upper bound", _money(last["upper"]), f"Of the total's {level} interval"),
    ]
    since = Figure(
        "Change", wording.change(change), f"Since {wording.period(first['period'])}", "up" if change >= 0 else "down"
    )
    return Figures([*figures, since] if len(collection.totals) > 1 else figures)


def _items(collection: Collection) -> list[Block]:
    """Every item, however many, under the first of the holdings' own columns."""
    items = collection.items.reset_index(drop=True)
    names = [_cell(cell) if pd.notna(cell) else "" for cell in items.iloc[:, 0]]
    listed = pd.DataFrame({f"item ({items.columns[0]})": [f"{at}. {name}" for at, name in enumerate(names, 1)]})
    averaged = items.get(AVERAGED, "") != ""
    basis = items["basis"].str.capitalize() + np.where(averaged & (items["basis"] == "model"), "*", "")
    valued = listed.assign(basis=basis).join(items[["lower", "upper", "value"]])[items["value"].notna()]
    blocks = _whole_table("", valued, dict.fromkeys(["value", "lower", "upper"], _money))
    if valued["basis"].str.endswith("*").any():
        words = "* Some fields were not known. They are averaged over similar items, in a wider interval."
        blocks.append(Text(words, "small"))
    unvalued = listed.join(items["reason"])[items["value"].isna()]
    return [*blocks, *_whole_table("Items without a value, which are not in the total", unvalued, {})]


def _descriptions(collection: Collection) -> list[Block]:
    given = collection.items.iloc[:, : list(collection.items).index("value")]
    names = [str(name).replace("_", " ") for name in given]
    described = [
        [f"{name} {_cell(cell)}" for name, cell in zip(names, cells, strict=True) if pd.notna(cell) and cell != ""]
        for cells in given.itertuples(index=False)
    ]
    lines = [f"{at}. {', '.join(parts)}" for at, parts in enumerate(described, 1)]
    return _whole_table("", pd.DataFrame({"as the owner gave it": lines}), {})


def _cell(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "\N{HORIZONTAL ELLIPSIS}"


def _whole_table(title: str, rows: pd.DataFrame, formats: wording.Formats) -> list[Block]:
    starts, most = range(0, len(rows), wording.MOST_ROWS), wording.MOST_ROWS
    return [wording.table(title, rows.iloc[start : start + most], formats, printed=most) for start in starts]


def _basis(collection: Collection) -> list[Block]:
    about, used = collection.baseline.summary(), set(collection.items["basis"])
    prices = "asking prices" if collection.baseline.market.rows == "listings" else "sale prices"
    index = f"the index '{collection.series.name}'" if collection.series.name else "the index"
    paragraphs = {
        f"Model: the item is valued from its characteristics, by a model of {about['rows']:,} {prices} of "
        f"{wording.period(about['label'])} (baseline {about['id']}), and moves with {index}. On items that it did not "
        f"see, the model's median error was {wording.percent(about['mdape'])}.": "model" in used,
        f"Purchase: the item's own purchase price moves with {index} from the date of purchase. Its interval is as "
        "wide as the model's errors on items of its class.": "purchase" in used,
        "Each interval is for the price that the item would have in this market. The total's interval allows for the "
        "errors that the items share, from the index and from the model. It is narrower than the sum of theirs, "
        "because their own errors partly cancel. Every period values the same items, whenever they were bought.": True,
        "These are statistical estimates from the owner's description. No item was inspected.": True,
    }
    return [Text(wording.plain(text)) for text, applies in paragraphs.items() if applies]
