import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import hci
from tests.stones import baseline, stones


@pytest.fixture
def files():
    for week, name in enumerate(["2025-01-06.csv", "2025-01-13.csv"]):
        stones(week, rows=1500).to_csv(name, index=False)
    Path("quick.toml").write_text("[boosting]\nmax_rounds = 20\n[forest]\ntrees = 4\n")
    return ["2025-01-06.csv", "2025-01-13.csv"]


def test_several_files_and_all_trainers_give_a_baseline_each(cli, files):
    frame = cli(
        "train", *files, "--out", "m", "--model", "all", "--recipe", "quick.toml", "--no-track", "--format", "csv"
    ).frame()
    whole = frame[frame["class"] == "all"]
    assert whole["model"].tolist() == ["boosting", "forest", "glm"] * 2
    assert hci.load("m/2025-01-13/forest").manifest["mape"] == pytest.approx(whole["mape"].iloc[4])
    assert frame[frame["class"] != "all"].groupby(["snapshot", "model"])["weight"].sum().tolist() == pytest.approx(
        [1] * 6
    )
    assert "such as m/2025-01-06/boosting" in cli("score", "m/2025-01-06", files[0]).err
    assert sorted(os.listdir()) == [*files, "m", "quick.toml"]


def test_a_baseline_is_not_overwritten_unasked(cli, files):
    train = ["train", files[0], "--out", "m", "--model", "glm", "--no-track"]
    assert [cli(*train, *more).code for more in ([], [], ["--overwrite"])] == [0, 2, 0]


def test_the_three_formats_agree_and_keep_notes_off_standard_output(cli):
    baseline().save("b")
    stones(1).assign(carat=lambda rows: rows["carat"].mask(rows.index == 3, 0.1)).to_csv("w.csv", index=False)
    printed = {form: cli("score", "b", "w.csv", "--format", form, "--no-track") for form in ("csv", "json", "table")}
    index = hci.score("b", "w.csv").rows["index"][0]
    assert printed["csv"].out.startswith(f"period,index,lower,upper,n,status\nw,{index:.8f},")
    assert json.loads(printed["json"].out)[0]["index"] == pytest.approx(index)
    assert f"{index:.2f}" in printed["table"].out
    assert "1 with carat under 0.25: '0.1' (line 5)" in printed["csv"].err


def test_check_shows_how_a_file_was_understood_and_every_files_problems(cli):
    Path("a.csv").write_text("Wt,Col,Purity,PPC\n.50,G,VS1,2000\n1,G,VS9,3000\n")
    Path("b.csv").write_text("Wt,Col,PPC\n1,G,5\n")
    outcome = cli("check", "a.csv", "--out", "kept.csv", "--rejected", "rejected.csv")
    assert "'PPC' is per carat" in outcome.out
    assert "2 rows read = 1 kept + 1 left out" in outcome.out
    assert Path("kept.csv").read_text() == "price,carat,colour,clarity\n1000.0,0.5,G,VS1\n"
    assert Path("rejected.csv").read_text() == "line,reason,Wt,Col,Purity,PPC\n3,with an unknown clarity,1,G,VS9,3000\n"
    both = cli("check", "b.csv", "a.csv", "--format", "json")
    assert (both.code, json.loads(both.out)[0]["columns"]["clarity"]) == (2, "Purity")
    assert "b.csv: has no clarity column" in both.err


def test_an_input_is_never_the_output(cli, files):
    before = Path(files[0]).read_bytes()
    assert "is an input" in cli("check", files[0], "--out", f"./{files[0]}").err
    assert Path(files[0]).read_bytes() == before


def test_help_imports_nothing_heavy():
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['numpy', 'pandas', 'pydantic'])); import hci.cli; "
        "hci.cli.main(['--help'])"
    )
    assert (
        "repeat-sales"
        in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    )
