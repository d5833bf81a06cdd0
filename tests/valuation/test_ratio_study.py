import numpy as np
import pandas as pd
import pytest

import hci
from tests.stones import baseline, stones

# Table D-1 of the IAAO's Standard on Ratio Studies (2013), in hundreds of dollars.
VALUES = "1167 1303 1302 1455 1341 1539 1434 1569 1690 1492 1601 1914 1772 2055 2065 2438 2116 2425 2584 2659 3057 2916 3128 3522 3549"  # noqa: E501
PRICES = "1145 1210 1339 1390 1450 1565 1611 1695 1750 1810 1889 2050 2161.5 2190 2350 2490 2589 2630 3059 3125 3360 3600 3999 4185 4590"  # noqa: E501


def test_the_iaao_table_gives_its_published_values(cli):
    pd.DataFrame({"Estimate": [*VALUES.split(), ""], "Sale price": [*PRICES.split(), 5]}).to_csv("d1.csv", index=False)
    outcome = cli("ratio-study", "d1.csv", "--format", "csv")
    study = outcome.frame().iloc[0]
    assert study[["median_ratio", "prd", "prb"]].tolist() == pytest.approx([0.9098, 1.0269, -0.1198], abs=5e-5)
    assert (study["n"], study["cod"]) == (25, pytest.approx(7.507, abs=5e-4))
    assert "no price above 0: 1." in outcome.err
    assert cli("ratio-study", "d1.csv", "--value", "appraisal").code == 2


@pytest.mark.parametrize("kind", [("boosting",), ("forest", "paper")], ids="-".join)
def test_a_baselines_study_is_what_new_stones_show(kind):
    frozen, later = baseline(*kind), stones(2)
    study = frozen.ratio_study
    assert study.groupby("by")["n"].sum().nunique() == 1
    assert study["group"][study["by"] == "class"].tolist() == list(frozen.scheme.labels)
    fresh = hci.ratio_study(hci.value(frozen, later[~later["id"].isin(stones()["id"])], at=later))
    assert study["cod"][0] == pytest.approx(fresh["cod"][0], rel=0.15)


def test_price_bands_show_no_bias_where_both_values_and_prices_are_noisy():
    random = np.random.default_rng(0)
    value, price = np.exp(random.normal(9, 0.3, 20_000) + random.normal(0, 0.15, (2, 20_000)))
    study = hci.ratio_study(pd.DataFrame({"value": value, "price": price}))
    np.testing.assert_allclose(study["median_ratio"], 1, atol=0.015)


def test_training_prints_the_study_and_the_report_shows_it(cli):
    stones()[:600].to_csv("2025-01-06.csv", index=False)
    assert "median_ratio" in cli("train", "2025-01-06.csv", "--out", "b", "--model", "glm", "--no-track").out
    hci.Ledger().publish("stones", hci.score(frozen := hci.Baseline(hci.load("b").files), "2025-01-06.csv"))
    page = hci.write_report("stones", "report.html").read_text()
    assert f"{frozen.ratio_study['cod'][0]:.3f}" in page
    assert f"+{frozen.worth.set_index('level')['premium']['D']:.1f}%" in page
