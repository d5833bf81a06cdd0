from pathlib import Path

import pytest

import hci
from experiments.simulated_auctions import simulate_market
from tests.methods.artists.lots import TEN_AGES, paper_sales

CSV = ("--format", "csv", "--no-track")


@pytest.fixture
def files():
    market = simulate_market(0, artists=8, years=3)
    market.sales.to_csv("sales.csv", index=False)
    market.facts.to_csv("facts.csv", index=False)


def test_artist_prices(cli):
    paper_sales(TEN_AGES).to_csv("sales.csv", index=False)
    outcome = cli("artist-prices", "sales.csv", "--month", "2022-12", "--weighting", "order", "--out", "out.csv", *CSV)
    assert outcome.out == Path("out.csv").read_text() == "artist,price,lots,frequency\nArtist A,44218.18181818,10,R\n"
    assert "taken as they are" in outcome.err


def test_artist_index_passes_its_options_on(cli, files):
    options = {"window": 6, "weighting": "order", "top": 3, "base": "2009-01", "alpha": 0.5}
    flags = [f"--{name}={value}" for name, value in options.items()]
    found = cli("artist-index", "sales.csv", *flags, "--house", "House B", *CSV).frame()
    expected = hci.artist_index("sales.csv", houses=["House B"], **options).to_frame()
    assert list(found["index"]) == pytest.approx(list(expected["index"]), nan_ok=True)


def test_hammer_gives_the_index_a_months_scores_or_one_artists_parts(cli, files):
    command = ("hammer", "sales.csv", "--facts", "facts.csv", "--weights", "rarity=3, velocity=1", *CSV)
    assert set(cli(*command).frame()["group"]) == {"all", "Modern", "Contemporary"}
    scores = cli(*command, "--month", "2010-03").frame().set_index("artist")
    parts = cli(*command, "--month", "2010-03", "--artist", "artist 01").frame()
    assert parts["score"][0] == scores["score"]["Artist 01"]
    assert parts.groupby("factor")["weight"].first()["rarity"] == 0.75


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--weights", "rarity=much"], "--weights takes numbers"),
        (["--month", "2010-03", "--publish", "name"], "go with the index"),
        (["--facts", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_exits_with_2(cli, files, flags, message):
    outcome = cli("hammer", "sales.csv", *flags, *CSV)
    assert outcome.code == 2
    assert message in outcome.err
