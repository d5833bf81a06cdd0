from pathlib import Path

import pytest

from tests.methods.regression.made import ARTNET_EXAMPLE, planted

QUIET = ("--no-track", "--format", "csv")


def test_the_papers_example(cli):
    ARTNET_EXAMPLE.to_csv("sales.csv", index=False)
    frame = cli("sets", "sales.csv", "--base", "2000", "--weights", "cap", "--method", "paper", *QUIET).frame()
    assert list(frame) == ["period", "index", "lower", "upper", "n", "status"]
    assert frame["index"].tolist() == pytest.approx([100, 246.4834, 155.1025], abs=5e-5)


@pytest.mark.parametrize(
    "arguments",
    [
        "sets --set-by artist,set --collection held.csv --errors clustered --write-sets sets.csv",
        "sets --artist artist1 --artist artist2 --carry 1 --prices-are hammer --flat-premium 25",
        "repeat-sales --column id=set --weights case-shiller",
        "time-dummy --column medium=set --artist artist3",
        "sector --top 2 --prints litho,etching",
    ],
)
def test_each_command_finds_the_planted_index(cli, arguments):
    planted(noise=0, levels=(0, 0, 0.1, 0.3)).to_csv("sales.csv", index=False)
    Path("held.csv").write_text("Artist,Weight\nartist 1,30%\nartist 2,70%\n")
    frame = cli(*arguments.split(), "sales.csv", "--base", "2001", *QUIET).frame()
    assert frame["index"].tolist()[-3:] == pytest.approx([100, 110.5171, 134.9859])


def test_bad_input_exits_2_with_the_mend(cli):
    ARTNET_EXAMPLE[:1].to_csv("sales.csv", index=False)
    outcome = cli("sets", "sales.csv", *QUIET)
    assert (outcome.code, outcome.out) == (2, "")
    assert "sales.csv: all prices fall in one period" in outcome.err


@pytest.mark.slow
def test_real_files_run_as_they_are(cli, real_data):
    warhol = cli("sets", real_data / "art/warhol_lewitt.csv", "--artist", "andy warhol", "--currency", "USD", *QUIET)
    assert warhol.frame().set_index("period")["index"].idxmin() == "2009"
    leaders = cli("sector", real_data / "art/agraart_poland.csv", "--top", "20", "--show", "constituents", *QUIET)
    assert set(leaders.frame().groupby("period").size()) == {20}
