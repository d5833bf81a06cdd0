"""Every example in the manual runs, page by page, and prints what the page shows.

An example is a Python block, or the `hci` lines of a shell block. A `text` block directly after it is its output.
"""

import re
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

import hci
from experiments.simulated_auctions import simulate
from hci.baseline import training
from hci.cli import main
from hci.cli.app import TASKS, build_app
from tests.conftest import ROOT
from tests.manual import Example, agrees, examples
from tests.test_promises import flags

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {page.name: found for page in PAGES if (found := examples(page.read_text(encoding="utf-8")))}
FLAGS = flags(build_app())


@pytest.fixture(autouse=True)
def messages_as_written():
    """In place of the shared fixture, so that the Python examples print what a user sees."""


@pytest.fixture(scope="module")
def trained_once():
    """Several pages train the same baseline."""
    fit, fitted = training.fit_baseline, {}

    def remembering(data, recipe, *others):
        key = (*(source.sha256 for source in data.sources()), len(data.rows), repr(data.market), repr(recipe))
        if key not in fitted:
            fitted[key] = fit(data, recipe, *others).files
        return hci.Baseline(fitted[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "fit_baseline", remembering)
        yield


@pytest.fixture(scope="module")
def after_the_demo(tmp_path_factory, trained_once):
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        with pytest.raises(SystemExit) as stop, redirect_stderr(StringIO()) as said:
            main(["demo"])
    assert stop.value.code == 0, said.getvalue()
    assert "not tracked" not in said.getvalue()
    simulate().to_csv(folder / "sales.csv", index=False)
    shutil.copytree(
        ROOT / "models", folder / "models", ignore=lambda _, names: [n for n in names if not n.endswith(".toml")]
    )
    return folder


def run(example, names):
    """Return both streams as a terminal shows them. Tracking is slow and has its own tests, so it is turned off."""
    with redirect_stdout(StringIO()) as printed, redirect_stderr(printed):
        if example.kind == "python":
            exec(example.body, names)
        for line in re.findall(r"^hci (.*)", example.body.replace("\\\n", " "), re.MULTILINE):
            words = shlex.split(line, comments=True)
            own = FLAGS.get(" ".join(["hci", *words[:2]])) or FLAGS.get(f"hci {words[0]}", ())
            with pytest.raises(SystemExit) as stop:
                main([*words, "--no-track"] if "--no-track" in own else words)
            assert stop.value.code == 0, f"hci {line}\n{printed.getvalue()}"
    return printed.getvalue()


@pytest.mark.xdist_group("demo")
@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_run_and_print_what_is_shown(page, after_the_demo):
    shutil.copytree(after_the_demo, ".", dirs_exist_ok=True)
    names, outdated = {}, []
    for example in EXAMPLES[page]:
        if example.title:
            Path(example.title).write_text(example.body, encoding="utf-8")
            continue
        printed = run(example, names)
        if example.output and not agrees(example.output, printed):
            outdated.append(f"{example.body}\nThe page shows:\n{example.output}\nThe real output is:\n{printed}")
    if outdated:
        pytest.fail("\n".join(outdated), pytrace=False)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("period index\n2020 1,004.5 ok\n2021 -0.31 ok", True),
        ("period index ... 2021 -0.32 ok", True),
        ("... 2020 1005.9 ...", True),
        ("... 2020 1008.0 ...", False),
        ("... 2021 0.31 ok", False),
        ("... 2022 -0.31 ok", False),
        ("... 2021 -0.31 review", False),
        ("... 2021 ... 2020 ...", False),
        ("period index 2020 1004.5 ok", False),
    ],
)
def test_shown_output_must_agree_in_words_order_and_figures(shown, expected):
    assert agrees(shown, "period    index\n───────\n2020    1004.50   ok\n2021      -0.31   ok\n") == expected


def test_the_help_lists_each_command_once_under_its_task(cli):
    listed = re.findall(r"^  ([a-z][\w-]+)  ", cli("--help").out, re.MULTILINE)
    assert listed == [name for names in TASKS.values() for name in names]
    assert sorted(listed) == sorted(path.split()[1] for path in FLAGS if path.count(" ") == 1)


@pytest.mark.xdist_group("demo")
def test_the_demo_follows_its_true_index_and_its_commands_repeat_it(after_the_demo, cli):
    import pandas as pd

    shutil.copytree(after_the_demo, ".", dirs_exist_ok=True)
    for line in Path("hci-demo/commands.txt").read_text().splitlines():
        run(Example("sh", None, line, None), {})
    truth, index, again = (pd.read_csv(f"hci-demo/{name}.csv")["index"][:12] for name in ("truth", "index", "my-index"))
    assert index.tolist() == again.tolist() == pytest.approx(truth.tolist(), rel=0.005)
    assert "simulated" in Path("hci-demo/report.html").read_text(encoding="utf-8")
    assert "not the demo's" in cli("demo", "--out", "models").err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_flags_exist(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    known = {flag for own in FLAGS.values() for flag in own} | {"--help", "--FIELD", "--env-manager"}
    prose = re.sub(r"(?m)^.*(python3? -m |uv pip |dask |mlflow (server|models) |hci value ).*$", "", text)
    assert set(re.findall(r"(?<![\w-])--[a-zA-Z][\w-]*", prose)) <= known
