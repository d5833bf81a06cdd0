"""The calculator in real Chromium, with the network off."""

from urllib.parse import urlencode

import numpy as np
import pytest

import hci
from hci.valuation.page import writer
from tests.conftest import ROOT
from tests.report.test_browser import browser, visit  # noqa: F401
from tests.stones import QUICK, baseline, stones
from tests.valuation.markets import MARKET, SCRIPT, clock_baseline, clocks

pytestmark = pytest.mark.xdist_group("calculator")
ASK = """async (hashes) => {
    const found = [];
    for (const hash of hashes) {
        const changed = new Promise((done) => addEventListener("hashchange", done, {once: true}));
        location.hash = hash;
        await changed;
        const {value, lower, upper} = document.querySelector("[data-value]").dataset;
        found.push([value, lower, upper].map((text) => text === "" ? null : +text));
    }
    return found;
}"""


@pytest.fixture
def phone(visit):  # noqa: F811
    def open_page(frozen, **options):
        page = visit(hci.write_calculator(frozen, "page.html", **options))
        page.set_viewport_size({"width": 360, "height": 740})
        return page

    return open_page


def ask(page, items):
    rows = items.astype(object).fillna("").to_dict("records")
    return np.array(page.evaluate(ASK, [urlencode(row) for row in rows]), float)


def fields_of(frozen, rows):
    return rows[[feature.name for feature in frozen.encoder.features]].drop_duplicates()


@pytest.mark.parametrize("kind", [("boosting",), ("forest",), ("glm",), ("boosting", "paper")], ids="-".join)
def test_the_page_gives_the_values_of_hci_value_for_every_kind_of_field(phone, kind):
    frozen = clock_baseline(*kind)
    items = fields_of(frozen, clocks(25, seed=1))
    expected = hci.value(frozen, items, level=0.8)[["value", "lower", "upper"]]
    np.testing.assert_allclose(ask(phone(frozen, level=0.8), items), expected, rtol=2e-4)


def test_a_pooled_baseline_of_a_market_with_no_unit(phone):
    market = hci.load_market(MARKET | {"unit": None, "classes": {"field": "maker"}})
    rows = clocks(400)
    rows["price"] *= rows["sold"].dt.quarter
    frozen = hci.train(rows, market=market, recipe=QUICK, pool=True, period="quarter", age="same-item", jobs=1)
    items, page = fields_of(frozen, rows[rows["sold"].dt.quarter == 4][:10]), phone(frozen)
    np.testing.assert_allclose(ask(page, items), hci.value(frozen, items)[["value", "lower", "upper"]], rtol=2e-4)
    page.wait_for_selector("#chart circle")


def test_a_baseline_of_format_1_moved_to_a_later_snapshot(phone):
    frozen, week = hci.load(ROOT / "tests/stored/format-1/boosting"), ROOT / "tests/stored/format-1/2025-01-13.csv"
    rows = hci.read(week).rows.reset_index(drop=True)
    later, items = (
        rows.assign(price=rows["price"] * np.where(rows["carat"] < 1, 0.9, 1.2)),
        fields_of(frozen, rows[:25]),
    )
    expected = hci.value(frozen, items, at=later)[["value", "lower", "upper"]]
    np.testing.assert_allclose(ask(phone(frozen, at=later), items), expected, rtol=2e-4)


def test_typing_changes_the_value_the_address_and_steps_that_add_up(phone):
    page, stone = phone(baseline()), fields_of(baseline(), stones().dropna()).iloc[[0]]
    ask(page, stone)
    page.fill("[name=carat]", "1,07")
    page.select_option("[name=colour]", "G")
    page.locator("#grades button", has_text="\N{UPWARDS ARROW} F").first.click()
    stone = stone.assign(carat=1.07, colour="F")
    steps = hci.explain(baseline(), stone)
    assert float(page.get_attribute("#result", "data-value")) == pytest.approx(steps["value"].iloc[-1], rel=1e-4)
    page.reload()
    assert "colour=F" in page.url
    page.wait_for_selector("#steps tr")
    cells = page.locator("#steps td:last-child").all_inner_texts()
    *amounts, total = (int(cell.replace(",", "").replace("\N{MINUS SIGN}", "-")) for cell in cells)
    assert sum(amounts) == total
    assert amounts == pytest.approx(steps["amount"][steps["amount"] != 0].tolist(), abs=1.5)
    assert page.locator("#chart polyline").count() == 1
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_bad_and_missing_fields_and_users_text(phone):
    page = phone(clock_baseline(), title=SCRIPT)
    item = fields_of(clock_baseline(), clocks(1, seed=2)).assign(maker=SCRIPT, state="Mint")
    for wrong in [{"height": 9000}, {"height": "tall"}, {"maker": "<img src=y>"}, {"made": 12}, {"weight": "1,250"}]:
        assert np.isnan(ask(page, item.assign(**wrong))).all()
        assert page.inner_text("#problem")
    (value, lower, upper), (rough, low, high) = *ask(page, item), *ask(page, item.drop(columns="state"))
    assert rough < 0.9 * value
    assert high / low > 1.5 * upper / lower
    assert "Not known: state" in page.inner_text("#notice")
    assert (page.inner_text("h1"), page.locator("img").count()) == (SCRIPT, 0)


def test_the_page_holds_no_listing():
    text = hci.write_calculator(baseline(), "page.html").read_text()
    assert "S0000" not in text
    assert not any(str(price) in text for price in stones()["price"].nlargest(100) if price % 1)


def test_a_baseline_that_cannot_fit_says_what_to_train(cli, monkeypatch):
    market = hci.load_market(MARKET | {"fields": MARKET["fields"] | {"title": {"kind": "text", "words": True}}})
    rows = clocks(200)
    hci.train(rows.assign(title=rows["state"] + " clock"), market=market, recipe=QUICK, model="glm").save("words")
    assert "--without title" in cli("calculator", "words", "--out", "page.html").err
    clock_baseline("forest").save("forest")
    assert "End its name with .html" in cli("calculator", "forest", "--out", "page.pdf").err
    assert cli("calculator", "forest", "--out", "page.html").code == 0
    monkeypatch.setattr(writer, "MOST_BYTES", 30_000)
    refused = cli("calculator", "forest", "--out", "other.html")
    assert (refused.code, "--model boosting" in refused.err) == (2, True)
