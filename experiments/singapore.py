"""`hci index` on Singapore's flat resales, with no option but the period, beside the official index. It draws both."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import hci
from experiments import real_data, reporting

BASE = "2017"


def compared() -> pd.DataFrame:
    """Each series with its mean of the base year at 100."""
    folder = real_data.folder()
    flats = folder / "homes/singapore_flats.csv.gz"
    ours = hci.index(flats, period="quarter").rows.set_index("period")["index"]
    official = pd.read_csv(folder / "official/singapore_resale_index.csv", index_col="quarter")["index"]
    raw = pd.read_csv(flats, usecols=["month", "resale_price"])
    quarters = pd.PeriodIndex(raw["month"], freq="M").asfreq("Q").strftime("%Y-Q%q")
    table = pd.DataFrame({"ours": ours, "official": official, "median": raw["resale_price"].groupby(quarters).median()})
    table = table.loc[ours.index]
    table = 100 * table / table[table.index.str.startswith(BASE)].mean()
    return table.assign(gap=100 * (table["ours"] / table["official"] - 1))


def draw(table: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(8, 4.2), dpi=130, layout="constrained")
    axes, times = figure.subplots(), [int(label[:4]) + (int(label[-1]) - 1) / 4 for label in table.index]
    axes.plot(times, table["median"], color="#b0b0b0", linewidth=1.2, label="Median price")
    axes.plot(times, table["ours"], color="#1f5fa8", linewidth=2.2, label="hci index, from the raw file")
    axes.plot(times, table["official"], "o", color="#d1600f", markersize=3.5, label="Official Resale Price Index")
    gap = f"The largest gap from the official index in {len(table)} quarters is {table['gap'].abs().max():.1f}%"
    axes.set_title(f"Resale flats in Singapore, {BASE} = 100\n{gap}", loc="left", fontsize=11)
    axes.legend(frameon=False, loc="upper left", reverse=True)
    axes.grid(axis="y", color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
    credit = "Data: Housing and Development Board, under the Singapore Open Data Licence"
    figure.supxlabel(credit, x=0.99, ha="right", fontsize=7.5, color="#666666")
    figure.savefig(path)


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--out", type=Path, default=Path("docs/singapore.png"), help="the picture")
    options = parser.parse_args()
    draw(table := compared(), options.out)
    tables = {f"{BASE} = 100, and the gap in per cent": table.rename_axis("period").reset_index()}
    reporting.report("singapore", options, tables, {"largest gap": table["gap"].abs().max()})


if __name__ == "__main__":
    main()
