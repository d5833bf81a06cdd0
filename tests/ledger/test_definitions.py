"""What may and may not share a name."""

from dataclasses import replace
from pathlib import Path

import pytest

import hci
from hci import InputError, Ledger
from hci.markets.table import Source
from tests.ledger.sales import FIRST, LATER, MARKET, release
from tests.series.made import months, series


def test_a_market_file_counts_by_what_it_means():
    Ledger().publish("homes", release(FIRST))
    Path("homes.toml").unlink()
    respelt = MARKET.replace('"home"', '"home", "ref"') + 'headers = ["area"]  # since March\n'
    assert "1 new" in Ledger().publish("homes", release(FIRST + LATER, respelt, "moved.toml")).summary
    for market, said in [
        (MARKET + "minimum = 30\n", "differs in fields.size"),
        (MARKET.replace("homes", "flats"), "'flats'"),
    ]:
        with pytest.raises(InputError, match=said):
            Ledger().publish("homes", release(FIRST + LATER, market, "moved.toml"))


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        ({"currency": "USD"}, {"currency": "EUR"}, "currency is EUR, not USD"),
        ({"basis": "hammer"}, {"basis": "with-premium"}, "basis is with-premium"),
        ({"base": "2020-01"}, {"base": "2020-02"}, "based at 2020-01"),
    ],
)
def test_recorded_facts_must_agree_where_both_are_known(first, second, said):
    made = series([100, 100], months(2), method="sets")
    Ledger().publish("a", made)
    Ledger().publish("a", series([100, 100, 101], months(3), method="sets", definition=first))
    with pytest.raises(InputError, match=said):
        Ledger().publish("a", replace(made, definition=second))


def test_rebased_series_and_tables_on_other_bases_are_refused():
    made = series(range(90, 114), months(24), method="sets")
    Ledger().publish("a", hci.rebase(made, base="2020"))
    with pytest.raises(InputError, match="based at 2020"):
        Ledger().publish("a", hci.rebase(made, base="2021"))
    Ledger().publish("b", series([100, 125], months(2), method="read_series"))
    Ledger().publish("b", series([130], months(3)[2:], method="read_series"))
    with pytest.raises(InputError, match="based at 2020-01"):
        Ledger().publish("b", series([80, 100], months(2), method="read_series"))


@pytest.mark.parametrize("other", [{"baseline": {"id": "other"}}, {"settings": {"centre": "median"}}])
def test_transforms_of_other_origins_are_refused(other):
    def twice_derived(made):
        return hci.smooth(hci.rebase(made), window=2)

    Ledger().publish("a", twice_derived(series([1000, 1010], settings={"baseline": "/here"})))
    Ledger().publish("a", twice_derived(series([1000, 1010, 1020], settings={"baseline": "/there"})))
    with pytest.raises(InputError, match="that it is made from"):
        Ledger().publish("a", twice_derived(series([1000, 1010, 1020], **other)))


def test_a_transform_of_a_published_series_outlives_its_link():
    ledger = Ledger()
    ledger.publish("a", series([1000, 1010]))
    ledger.publish("b", hci.rebase(ledger.read("a")))
    linked = ledger.link("a", series([990, 1000, 1020], baseline={"id": "new"}))
    assert "1 new" in ledger.publish("b", hci.rebase(linked)).summary


def test_two_unnamed_frames_are_no_revisions_of_each_other():
    def scored(value, content):
        return series([value], ["table 1"], sources=(Source("table 1", content, 50, period="table 1"),))

    Ledger().publish("a", scored(1000, "first"))
    assert "unchanged" in Ledger().publish("a", scored(1000, "first")).summary
    with pytest.raises(InputError, match="Give each one its date"):
        Ledger().publish("a", scored(1100, "second"))
