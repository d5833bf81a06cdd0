"""Real sales, dealt into simulated periods whose mix shifts and whose true index is known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestRegressor
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import TargetEncoder

import hci
from experiments import real_data
from hci import periods
from hci.baseline.coded import Floats

SHIFT = 0.3
"""The correlation of an item's appeal with its time. The mean appeal moves by about one standard deviation in all."""
_CATEGORY, _NUMBER, _LOG = {"kind": "category"}, {"kind": "number"}, {"kind": "number", "log": True}


@dataclass(frozen=True, eq=False)
class Pool:
    rows: pd.DataFrame
    market: dict[str, Any]
    appeals: dict[str, Floats]
    """What the mix may shift towards. Each is made of recorded characteristics alone, so the true index is known."""
    per_period: int
    staying: float = 0.0
    """The share of each period's items that is still on offer in the next."""


def _pool(
    rows: pd.DataFrame, fields: dict[str, Any], drivers: list[str], size: int, staying: float = 0.0, **keys: Any
) -> Pool:
    market = {"name": "dealt", "fields": fields, **keys}
    rows = rows.dropna(subset=["price", *drivers]).reset_index(drop=True)
    if "date" in rows:  # the real market's own movement would only add noise
        rows["date"] = pd.to_datetime(rows["date"])
        real = hci.time_dummy(rows[["date", "price", *fields]], market=market, period="quarter").rows
        rows["price"] /= real["index"].to_numpy()[periods.split(rows["date"], "quarter")[0]] / 100
        rows = rows.dropna(subset="price")
    rows = rows.sample(frac=1, random_state=0)
    aside = min(len(rows) // 4, 15_000)
    taught, rows = rows.iloc[:aside], rows.iloc[aside:].reset_index(drop=True)
    appeals = {
        "size or age": _normal(_normal(rows[drivers]).sum(axis=1)),
        "value": _normal(_values(taught, rows, fields)),
    }
    return Pool(
        rows.filter(["id", "price", *fields]), market, {k: v.to_numpy() for k, v in appeals.items()}, size, staying
    )


def _normal(values: pd.Series | pd.DataFrame) -> Any:
    return ndtri((values.rank() - 0.5) / len(values))


def _values(taught: pd.DataFrame, rows: pd.DataFrame, fields: dict[str, Any]) -> pd.Series:
    """By a forest that is taught on sales which are never dealt, so that it knows nothing of a dealt price's noise."""
    names = [name for name, field in fields.items() if field["kind"] != "text"]
    levels = [name for name in names if fields[name]["kind"] != "number"]
    encoder = make_column_transformer(
        (TargetEncoder(target_type="continuous", cv=KFold(5)), levels), remainder="passthrough"
    )
    forest = make_pipeline(encoder, RandomForestRegressor(40, min_samples_leaf=3, max_features=0.5, random_state=0))
    return pd.Series(forest.fit(taught[names], np.log(taught["price"])).predict(rows[names]))


def singapore() -> Pool:
    raw = pd.read_csv(real_data.folder() / "homes/singapore_flats.csv.gz")
    rows = raw.assign(price=raw["resale_price"], date=raw["month"], storey=raw["storey_range"].str[:2].astype(int))
    fields = dict.fromkeys(["street_name", "town", "flat_type", "flat_model"], _CATEGORY) | {"floor_area_sqm": _LOG}
    fields |= dict.fromkeys(["storey", "lease_commence_date", "latitude", "longitude"], _NUMBER)
    keys: dict[str, Any] = {"main_category": "street_name", "coordinates": ["latitude", "longitude"]}
    return _pool(rows, fields, ["floor_area_sqm", "lease_commence_date"], 1_500, **keys)


def cars() -> Pool:
    raw = pd.read_csv(real_data.folder() / "collectables/car_auctions.csv").query("status == 'sold'")
    miles = raw["listingDetail2"].str.replace(",", "").str.extract(r"(\d+)(k?) Miles")
    rows = raw.assign(
        price=raw["saleAmount"],
        year=raw["title"].str.extract(r"\b((?:19|20)\d\d)\b")[0].astype(float),
        miles=miles[0].astype(float) * np.where(miles[1] == "k", 1_000, 1),
    )
    fields = dict.fromkeys(["model", "make", "era", "origin", "sellerType"], _CATEGORY)
    return _pool(rows, fields | {"year": _NUMBER, "miles": _LOG}, ["year"], 400, main_category="model")


def agra_art() -> Pool:
    rows = hci.load_dataset(real_data.folder() / "art/agraart_poland.csv").with_known_artists().rows
    fields = dict.fromkeys(["artist", "medium", "support"], _CATEGORY) | {"area": _LOG}
    return _pool(rows.astype(dict.fromkeys(["artist", "medium", "support"], object)), fields, ["area"], 700)


def seattle() -> Pool:
    raw = pd.read_csv(real_data.folder() / "collectables/seattle_sales.csv")
    rows = raw.rename(columns={"home": "id", "sale_price": "price", "sale_date": "date"})
    fields = dict.fromkeys(["area", "use_type"], _CATEGORY) | dict.fromkeys(["tot_sf", "lot_sf"], _LOG)
    fields |= dict.fromkeys(["wfnt", "bldg_grade", "beds", "baths", "age", "eff_age"], _NUMBER)
    return _pool(rows, fields, ["tot_sf", "bldg_grade"], 1_500, main_category="area")


def diamonds() -> Pool:
    data = hci.load_dataset(real_data.folder() / "diamonds/bluenile_2020-04-02.csv")
    grades = ["colour", "clarity", "cut", "polish", "symmetry", "fluorescence"]
    rows = data.rows.assign(purity=data.codes("clarity"))
    fields = {name: {"kind": "grade", "levels": rows[name].cat.categories.tolist()} for name in grades}
    classes = data.market.classes.model_dump(exclude_none=True)
    return _pool(rows, fields | {"carat": _LOG}, ["carat", "purity"], 1_500, 0.6, classes=classes)


POOLS: dict[str, Callable[[], Pool]] = {
    "Singapore": singapore,
    "Cars": cars,
    "Agra-Art": agra_art,
    "Seattle": seattle,
    "Blue Nile": diamonds,
}


def deal(
    pool: Pool, truth: Floats, per_period: int, towards: str, random: np.random.Generator, shift: float = SHIFT
) -> pd.DataFrame:
    """A month for each of `truth`, the log index. No sale is dealt twice, but an item may stay on offer."""
    staying = int(pool.staying * per_period)
    count = min(len(pool.rows), staying + (per_period - staying) * len(truth))
    chosen = random.choice(len(pool.rows), count, replace=False)
    chosen = chosen[
        np.argsort(shift * pool.appeals[towards][chosen] + np.sqrt(1 - shift**2) * random.normal(size=count))
    ]
    stock, months = chosen[:staying], []
    for arrivals in np.array_split(chosen[staying:], len(truth)):
        months.append(stock := np.concatenate([random.permutation(stock)[:staying], arrivals]))
    places = np.repeat(np.arange(len(truth)), list(map(len, months)))
    rows = pool.rows.iloc[np.concatenate(months)]
    return rows.assign(
        price=rows["price"] * np.exp(truth[places]), date=(np.datetime64("2020-01") + places).astype("M8[s]")
    )
