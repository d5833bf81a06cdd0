import numpy as np
import pandas as pd
import pytest

from hci.errors import InputError
from hci.methods.artists.facts import match_facts, read_facts
from hci.methods.artists.sales import parse_month

ARTISTS = pd.Index(["JEAN-ÉMILE ARTISTE", "Artist B", "Artist C"])


def facts_of(text, tmp_path, artists=ARTISTS):
    (tmp_path / "facts.csv").write_text(text, encoding="utf-8")
    return match_facts(*read_facts([tmp_path / "facts.csv"], None), artists, np.arange(len(artists)))


def month(label):
    return parse_month("--month", label)


def test_a_museums_list_is_read_as_acquisitions_known_from_each_years_end(tmp_path):
    facts = facts_of(
        'artist,museum,acquisition_year,count\n"Artiste, Jean Emile (b. 1900)",M,2000,4\n'
        "artist b,M,2010,1\nArtist B,N,2010,2\nArtist C,M,,5\nArtist D,M,1823,1\n",
        tmp_path,
    )
    assert list(facts.total("acquisitions", month("2010-11"))) == pytest.approx([4, np.nan, np.nan], nan_ok=True)
    assert list(facts.total("acquisitions", month("2010-12"), 120)) == pytest.approx([2, 3, np.nan], nan_ok=True)
    assert "1 with no artist or no date left out (first at line 5); columns not used: museum" in facts.notes[0]
    assert facts.notes[1] == "The facts name 2 of the 3 artists."
    assert list(facts.matches["facts"]) == [1, 2, 0]


def test_a_state_holds_until_the_next_and_an_empty_cell_changes_nothing(tmp_path):
    facts = facts_of(
        "Artist,Date,Gallery tier,Institutional share\n"
        "Artist B,2015-Q2,I,\nArtist B,2012-03-05,Tier III,45%\nArtist B,2016,,0.5\n",
        tmp_path,
    )
    months = [month(label) for label in ("2012-02", "2012-03", "2015-05", "2015-06", "2016-12")]
    found = [[facts.latest(kind, own)[1] for own in months] for kind in ("gallery_tier", "institutional_share")]
    np.testing.assert_equal(found, [[np.nan, 3, 3, 1, 1], [np.nan, 0.45, 0.45, 0.45, 0.5]])


def test_names_that_match_nobody_or_two_artists_are_warned_of(tmp_path):
    text = "artist,year,retrospectives\nOne Two,2000,1\n"
    assert "change nothing" in facts_of(text, tmp_path).warnings[0]
    assert "'One Two', 'Two One'" in facts_of(text, tmp_path, pd.Index(["One Two", "Two One", "C"])).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("artist,known_works\nA,5\n", "facts need the columns"),
        ("artist,year,colour\nA,2000,5\n", "It has artist, year, colour"),
        ("artist,year,known_works\nA,soon,5\n", "line 2: year is no date"),
        ("artist,year,known_works\nA,2000,many\n", "line 2: known_works is no number"),
        ("artist,year,known_works\nA,2000,0\n", "known_works is 0"),
        ("artist,year,acquisitions\nA,2000,-1\n", "below zero"),
        ("artist,year,institutional_share\nA,2000,45\n", "0.45 or 45%"),
        ("artist,year,gallery_tier\nA,2000,V\n", "I, II, III and IV"),
    ],
)
def test_bad_facts_are_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=f"facts.csv.*{message}"):
        facts_of(text, tmp_path)
