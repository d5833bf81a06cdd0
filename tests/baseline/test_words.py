import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import Ridge

import hci
from hci.baseline.terms import terms_of, tokens_of
from hci.baseline.words import Documents, fit_words, held_out_scores
from tests.baseline.sales import NOISE, QUICK, market, watches
from tests.conftest import ROOT

STORED = ROOT / "tests/stored/format-2"


@cache
def trained(model="boosting"):
    return hci.train(watches(), market=market(), recipe=QUICK, model=model, jobs=1)


def test_the_frozen_model_predicts_as_scikit_learn_does():
    sales, new = watches(), watches(50, 1)[["title"]]

    def terms(text):
        return [mark + term for term in terms_of(tokens_of(text)) for mark in ("", "0:")]

    weighting = TfidfVectorizer(analyzer=terms, min_df=2, norm=None)
    table = weighting.fit_transform(sales["title"]).toarray()
    peer = Ridge(0.5 * (table**2).sum(axis=1).mean()).fit(table, sales["truth"])
    ours = fit_words(Documents.of(sales[["title"]]), sales["truth"].to_numpy())
    assert ours.predict(Documents.of(new)) == pytest.approx(peer.predict(weighting.transform(new["title"])), abs=0.01)


@pytest.mark.parametrize(
    "giveaway",
    [
        *("$12,000", "€ 12.000,50", "12 000 EUR", "£12k", "CHF 12'000", "12000€", "$10,000-12,000", "1.2m dollars"),
        *("sold for 12000", "Estimate: 800-1,200", "bid to 9,500", "sold in 2021"),
        *("2021-05-03", "3/5/21", "03.05.2021", "3rd May 2021", "May 3, 2021", "Sept. 2021"),
    ],
)
def test_money_and_dates_are_removed_and_other_numbers_stay(giveaway):
    tokens = tokens_of(f"1972 Ferrari 308, {giveaway} with 29k miles, 2.9-liter")
    assert [token for token in tokens if not isinstance(token, str)] == [1972, 308, 29_000, 2.9]


@given(st.lists(st.none() | st.text() | st.text("0123456789,.'k $-/may"), min_size=1, max_size=4))
def test_any_text_has_a_finite_score_that_other_rows_do_not_change(texts):
    words, frame = trained().models[0].words, pd.DataFrame({"title": texts})
    scores = words.predict(Documents.of(frame, np.ones(len(frame))))
    assert np.isfinite(scores).all()
    assert words.predict(Documents.of(frame))[0] == words.predict(Documents.of(frame[:1]))[0]


@pytest.mark.parametrize(
    "written", ["watch {price:.0f}", "watch, yours at {rounded:.0f} or so", "{premium:.0f} all in", "${price:,.0f}"]
)
def test_a_price_in_the_text_is_not_learnt(written):
    prices = np.exp(np.random.default_rng(0).normal(9, 1, 400)).round()
    texts = pd.DataFrame([written.format(price=p, rounded=round(p, -2), premium=1.26 * p) for p in prices])
    target, folds = np.log(prices), np.arange(400) % 4
    assert np.std(target - held_out_scores(Documents.of(texts, prices), target, folds)) > 0.95 * np.std(target)
    if "$" not in written:
        assert np.std(target - held_out_scores(Documents.of(texts), target, folds)) < 0.5 * np.std(target)


def test_an_index_sees_a_rise_that_the_titles_spell_out():
    def telling(sales):
        return sales.assign(title=sales["title"] + ", ref " + sales["price"].astype(int).astype(str))

    later = watches(seed=1).assign(price=lambda sales: 1.5 * sales["price"])
    baseline = hci.train(telling(watches()), market=market(), recipe=QUICK, jobs=1)
    assert hci.score(baseline, telling(later), jobs=1).rows["index"][0] == pytest.approx(1500, rel=0.03)


def test_a_word_that_gives_the_date_away_is_not_learnt():
    sales = watches()
    late = sales["date"].dt.month > 6
    sales = sales.assign(title=sales["title"] + np.where(late, " autumn", " spring"), price=sales["price"] * (1 + late))
    for model in hci.train(sales, market=market(), recipe=QUICK, model="glm", jobs=1).models:
        assert {"gold", "autumn", "spring"} & set(model.words.terms) == {"gold"}


@pytest.mark.parametrize("model", ["boosting", "glm"])
def test_words_and_numbers_price_new_items_and_the_stated_error_is_honest(model):
    new = watches(400, 1)
    valued = hci.value(trained(model), new)
    assert np.std(np.log(valued["value"]) - new["truth"]) < NOISE
    error = 100 * (valued["value"] / new["price"] - 1).abs().mean()
    assert trained(model).manifest["mape"] == pytest.approx(error, rel=0.2)
    assert hci.comparables(trained(model), new[:1], count=1)["maker"][0] == new["maker"][0]


def test_the_order_of_rows_does_not_change_a_baseline_with_text():
    assert hci.train(watches()[::-1], market=market(), recipe=QUICK, jobs=2).id == trained().id


def test_format_2_is_written_only_for_what_needs_it():
    plain = hci.train(watches(), market=market(title={"kind": "text"}), recipe=QUICK, model="glm")
    assert (plain.manifest["format"], trained().manifest["format"]) == (1, 2)


def test_a_baseline_of_format_2_gives_the_values_that_it_always_did():
    expected, later = json.loads((STORED / "watches.json").read_text()), STORED / "watches.csv"
    frame = hci.score(STORED / "baseline", later).to_frame()
    assert frame[["index", "lower", "upper"]].iloc[0].tolist() == pytest.approx(expected["score"], rel=1e-11)
    assert hci.value(STORED / "baseline", later)["value"].tolist() == pytest.approx(expected["value"], rel=1e-11)
