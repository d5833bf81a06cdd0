"""Any collectable: here simulated watches, whose true prices are known."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci
from tests.stones import QUICK, first

EXTRAS = {"Box": 0.1, "Papers": 0.2, "Spare strap": 0.05}
WATCHES = """
name = "watches"
[classes]
{classes}
[fields]
maker = {{ kind = "category" }}
size = {{ kind = "number" }}
state = {{ kind = "grade", levels = ["Fair", "Good", "Mint-", "Mint"] }}
extras = {{ kind = "traits" }}
"""


def watches(seed=0, year=2020, factor=1.0, count=1500):
    random = np.random.default_rng(seed)
    maker, state, size = (
        random.choice(4, count, p=[0.5, 0.3, 0.19, 0.01]),
        random.integers(0, 4, count),
        random.uniform(30, 45, count).round(1),
    )
    has = random.random((count, 3)) < 0.4
    worth = 7 + 0.5 * maker + 0.1 * state + 0.02 * size + has @ list(EXTRAS.values()) + random.normal(0, 0.03, count)
    return pd.DataFrame(
        {
            "date": pd.Timestamp(year, 1, 1) + pd.to_timedelta(random.integers(0, 365, count), "D"),
            "maker": np.array(["Maker A", "Maker B", "Maker C", "Maker D"])[maker],
            "size": size,
            "state": np.array(["Fair", "Good", "Mint-", "Mint"])[state],
            "extras": ["; ".join(random.permutation(np.array(list(EXTRAS))[own])) for own in has],
            "price": factor * np.exp(worth),
        }
    )


def market(classes="quantiles = 3"):
    Path("watches.toml").write_text(WATCHES.format(classes=classes))
    return "watches.toml"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("classes", "labels"),
    [
        ('field = "maker"', ["Maker A", "Maker B", "Maker C + Maker D"]),
        ('field = "size"\nedges = [36]', ["under 36", "36 and over"]),
        ("quantiles = 3", None),
    ],
)
@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_a_window_of_sales_prices_the_next_year_under_each_kind_of_class(classes, labels, model):
    sales = pd.concat([watches(), watches(1, 2021, 1.1)])
    hci.train(sales, market=market(classes), until="2020", recipe=QUICK, model=model).save("b")
    Path("watches.toml").unlink()  # the baseline holds its market
    series = hci.score("b", sales, period="year", by="extras")
    assert series.rows["index"].tolist() == [pytest.approx(1000), pytest.approx(1100, abs=6)]
    assert set(series.groups["group"]) == {*EXTRAS, "(empty)"}
    classes = hci.load("b").errors[:-1]
    if labels:
        assert classes["class"].tolist() == labels
    else:
        assert classes["n"].tolist() == pytest.approx([500] * 3, abs=15)


def test_traits_are_priced_whatever_their_order_or_case():
    frozen = hci.train(watches(), market=market(), model="glm")
    one = {"maker": "maker  b", "size": 40, "state": "Mint"}
    bare, full = (hci.value(frozen, one | {"extras": extras})["value"][0] for extras in ("", "papers, BOX"))
    assert np.log(full / bare) == pytest.approx(0.3, abs=0.01)
    assert "never saw" in hci.value(frozen, one | {"extras": "Engraved"})["reason"][0]


def test_a_number_may_be_missing():
    sales = watches().assign(size=lambda rows: rows["size"].mask(rows.index % 7 == 0))
    for model in ("boosting", "forest", "glm"):
        frozen = hci.train(sales, market=market(), recipe=QUICK, model=model)
        assert first(hci.score(frozen, sales.eval("price = price * 1.05"), by="size"))[
            ["index", "n"]
        ].tolist() == pytest.approx([1050, 1500])


def test_attributes_are_joined_by_id():
    sales = watches().assign(id=range(1500))
    table = hci.read(
        sales[["id", "date", "price"]], market=market(), attributes=sales.drop(columns=["date", "price"])[:0:-1]
    )
    pd.testing.assert_frame_equal(table.rows, hci.read(sales, market=market()).rows[1:])
    assert "not described" in table.rejected["reason"][1]
    with pytest.raises(hci.InputError, match="more than once"):
        hci.read(sales, market=market(), attributes=pd.concat([sales, sales]))


@pytest.mark.parametrize("cell", ["", "0", "-1", "Not sold", "bought in"])
def test_a_sale_with_no_price_is_unsold(cell):
    table = hci.read(pd.DataFrame({"artist": "Artist A", "price": ["100", cell, "lots"]}))
    assert table.rejected["reason"].to_dict() == {2: "unsold", 3: "whose price is no number"}
    assert table.unsold.index.tolist() == [2]


def test_a_drafted_market_trains_and_keeps_awkward_names(cli):
    sales = (
        watches()
        .rename(columns={"size": "area, m2 [net]", "price": "Sale Price"})
        .assign(**{"area: m2 [net]": np.arange(1500) % 9})
    )
    sales.assign(**{"Price per mm": sales["Sale Price"] / 40, "ref": [f"W{n}" for n in range(1500)]}).to_csv(
        "w.csv", index=False
    )
    assert cli("market", "draft", "w.csv", "--out", "w.toml").code == 0
    draft = tomllib.loads(Path("w.toml").read_text())
    assert (draft["id"], draft["date"], draft["fields"]["extras"]["kind"]) == (["ref"], ["date"], "traits")
    frozen = hci.train("w.csv", market="w.toml", recipe=QUICK)
    assert set(frozen.importance.index) == {"maker", "state", "extras", "area, m2 [net]", "area: m2 [net]"}
    assert frozen.importance["area, m2 [net]"] > 10 * abs(frozen.importance["area: m2 [net]"])
    assert cli("market", "draft", "w.csv", "--out", "w.toml").code == 2


def test_a_built_in_market_can_be_copied(cli):
    Path("mine.toml").write_text(cli("market", "show", "diamonds").out, encoding="utf-8")
    assert hci.load_market("mine.toml") == hci.load_market("diamonds")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unti = 'x'", "unknown key 'unti'"),
        ("unit = 'x'", "not a number under `fields`"),
        ("format = 3", "Upgrade hci"),
        ("[fields.a]\nkind = 'grade'", "needs `levels`"),
        ("[fields.price]\nkind = 'number'", "cannot be under `fields`"),
        ("[fields.a]\nkind = 'number'\n[classes]\nfield = 'a'\nedges = [2, 1]", "must rise"),
        ("[[exclude]]\nreason = 'r'\nmatches = '('", "no regular expression"),
        ("[fields", "not valid TOML"),
    ],
)
def test_a_bad_market_file_is_explained(text, message):
    Path("m.toml").write_text(f"name = 'm'\n{text}")
    with pytest.raises(hci.InputError, match=f"m.toml.*{message}"):
        hci.load_market("m.toml")
