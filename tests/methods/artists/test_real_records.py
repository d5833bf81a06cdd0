import numpy as np
import pandas as pd
import pytest

import hci


@pytest.mark.slow
@pytest.mark.parametrize("name", ["agraart_poland.csv", "hk_christies_2016_2020.csv", "artbnk_45_artists.psv"])
@pytest.mark.parametrize("method", ["artist_index", "hammer"])
def test_real_records_need_no_options(real_data, name, method):
    values = getattr(hci, method)(real_data / "art" / name).rows["index"]
    values = values.loc[values.first_valid_index() :]
    assert values.iloc[0] == pytest.approx(1000)
    assert len(values) > 24
    assert np.isfinite(np.log(values)).all()


def test_an_artist_price_in_agra_art_is_what_pandas_finds(real_data):
    path = real_data / "art" / "agraart_poland.csv"
    lots = pd.read_csv(path, parse_dates=["aukcja"]).query("cena_sprzedazy > 0 and '2018' <= aukcja < '2020'")
    lots = lots[lots["autor"] == lots["autor"].mode()[0]]
    ages = (2019 - lots["aukcja"].dt.year) * 12 + 13 - lots["aukcja"].dt.month
    found = hci.artist_prices(path, month="2019-12").set_index("artist").loc[lots["autor"].iloc[0]]
    assert found["price"] == pytest.approx(np.average(lots["cena_sprzedazy"], weights=1 / ages))


@pytest.mark.slow
def test_the_tates_holdings_serve_as_facts(real_data):
    series = hci.hammer(real_data / "art" / "artbnk_45_artists.psv", facts=real_data / "art" / "tate_holdings.csv")
    assert series.tables["matches"].set_index("artist")["listed_as"]["CLAUDE MONET"] == "Claude Monet"
    assert series.tables["constituents"]["institutional"].notna().any()
    assert "Baroque" in set(series.groups["group"])
