"""Every example in the manual runs: each `hci` line of a shell block, and each Python block, page by page."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from experiments.simulated_auctions import simulate
from hci.cli import main
from hci.cli.app import build_app
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def examples(page):
    return [
        (kind, title, body)
        for kind, title, body in BLOCK.findall(page.read_text(encoding="utf-8"))
        if title or kind == "python" or (kind == "sh" and re.search("^hci ", body, re.MULTILINE))
    ]


@pytest.fixture(scope="module")
def after_the_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        with pytest.raises(SystemExit) as stop:
            main(["demo"])
    assert stop.value.code == 0
    simulate().to_csv(folder / "sales.csv", index=False)
    shutil.copytree(
        ROOT / "models", folder / "models", ignore=lambda _, names: [n for n in names if not n.endswith(".toml")]
    )
    return folder


@pytest.mark.xdist_group("demo")
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, after_the_demo, cli):
    shutil.copytree(after_the_demo, ".", dirs_exist_ok=True)
    names = {}
    for kind, title, body in examples(page):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif kind == "python":
            exec(body, names)
        else:
            for line in re.findall(r"^hci (.*)", body.replace("\\\n", " "), re.MULTILINE):
                outcome = cli(*shlex.split(line, comments=True))
                assert outcome.code == 0, f"hci {line}\n{outcome.err}"
                assert "not tracked" not in outcome.err


@pytest.mark.xdist_group("demo")
def test_the_demo_follows_its_planted_truth_and_its_commands_repeat_it(after_the_demo, cli):
    import pandas as pd

    shutil.copytree(after_the_demo, ".", dirs_exist_ok=True)
    for line in Path("hci-demo/commands.txt").read_text().splitlines():
        assert cli(*shlex.split(line)[1:]).code == 0
    truth, index, again = (pd.read_csv(f"hci-demo/{name}.csv")["index"][:12] for name in ("truth", "index", "my-index"))
    assert index.tolist() == again.tolist() == pytest.approx(truth.tolist(), rel=0.005)
    assert "simulated" in Path("hci-demo/report.html").read_text(encoding="utf-8")
    assert "not the demo's" in cli("demo", "--out", "models").err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_flags_exist(page):
    from tests.test_promises import flags

    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    known = {flag for own in flags(build_app()).values() for flag in own} | {"--help", "--FIELD"}
    prose = re.sub(r"(?m)^.*(python3? -m |uv pip |dask |mlflow server|hci value ).*$", "", text)
    assert set(re.findall(r"(?<![\w-])--[a-zA-Z][\w-]*", prose)) <= known
