"""What a release promises to keep working. Add to the files in stored/; never change or remove what is there."""

import ast
import inspect
import json
import shutil
from importlib import import_module
from io import StringIO

import pandas as pd
import pytest
import typer.main

import hci
from hci.cli.app import build_app
from hci.dataset.options import ReadOptions
from hci.moved import MODULES
from tests.conftest import ROOT

STORED = ROOT / "tests/stored"
LAYERS = [
    {
        "errors",
        "findings",
        "settings",
        "writing",
        "periods",
        "parallel",
        "workers",
        "compiling",
        "calling",
        "flags",
        "display",
        "hashing",
        "vectors",
        "bands",
    },
    {"files", "design"},
    {"markets"},
    {"dataset"},
    {"series"},
    {"tracking"},
    {"baseline"},
    {"review"},
    {"methods", "simulation"},
    {"ledger", "diagnostics", "forecasting"},
    {"valuation"},
    {"report"},
    {"demo"},
    {"cli"},
    {"__main__", "__init__"},
]


def flags(app):
    def walk(command, path):
        yield path, sorted(name for parameter in command.params for name in parameter.opts if name.startswith("--"))
        for name, child in getattr(command, "commands", {}).items():
            yield from walk(child, f"{path} {name}")

    return dict(walk(typer.main.get_command(app), "hci"))


def signatures():
    """Each public callable's parameters, as `name`, `name=default`, with `*` before the keyword-only ones."""
    callables = {name: getattr(hci, name) for name in hci.__all__} | {"ReadOptions": ReadOptions}
    for owner in (hci.Baseline, hci.IndexSeries, hci.Ledger):
        members = inspect.getmembers(owner, inspect.isfunction)
        callables |= {f"{owner.__name__}.{name}": member for name, member in members if name[0] != "_"}
    return {
        name: [
            "*" * (p.kind != p.POSITIONAL_OR_KEYWORD) + p.name + ("" if p.default is p.empty else f"={p.default!r}")
            for p in inspect.signature(item).parameters.values()
        ]
        for name, item in callables.items()
        if name not in ("InputError", "Market")
    }


@pytest.mark.parametrize("release", sorted((STORED / "public").iterdir()), ids=lambda path: path.stem)
def test_every_function_and_flag_of_a_release_is_still_there(release):
    promised, python, commands = json.loads(release.read_text()), signatures(), flags(build_app())
    for name, text in promised["python"].items():
        old, now = text.split(), python[name]
        positional = [parameter for parameter in old if parameter[0] != "*"]
        assert now[: len(positional)] == positional, name
        assert set(old) <= set(now), name
        assert all("=" in parameter for parameter in set(now) - set(old)), name
    for name, text in promised["commands"].items():
        assert set(text.split()) <= set(commands[name]), name
    assert issubclass(hci.InputError, ValueError)


def test_every_function_and_flag_is_listed_for_the_current_release():
    listed = json.loads((STORED / f"public/{hci.__version__}.json").read_text())
    assert {name: " ".join(own) for name, own in signatures().items()} == listed["python"]
    assert {name: " ".join(own) for name, own in flags(build_app()).items()} == listed["commands"]


def test_the_import_paths_of_earlier_releases_still_work():
    from hci.intake.options import ReadOptions as OldOptions
    from hci.intake.spelling import key
    from hci.intake.table import CleanTable
    from hci.ratio.scoring import score
    from hci.series.forecasting import Forecast
    from hci.series.ledger import Ledger, Receipt

    from hci.valuation.served import _load_pyfunc

    assert (OldOptions, score, Ledger) == (ReadOptions, hci.score, hci.Ledger)
    assert key("Émile B.") == hci.intake.spelling.key("emile b") == "emileb"
    assert isinstance(hci.read(STORED / "format-1/2025-01-13.csv"), CleanTable)
    series = hci.read_series(pd.DataFrame({"year": range(2001, 2021), "value": [100 + n * n % 7 for n in range(20)]}))
    assert isinstance(hci.forecast(series), Forecast)
    assert isinstance(Ledger().publish("made", series), Receipt)
    assert callable(_load_pyfunc)
    for old in MODULES:
        import_module(old)


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_a_baseline_of_format_1_gives_the_values_that_it_always_did(model):
    expected = json.loads((STORED / "format-1/expected.json").read_text())[model]
    folder, week = STORED / "format-1" / model, STORED / "format-1/2025-01-13.csv"
    for options, values in expected["score"]:
        frame = hci.score(folder, week, **options).to_frame()
        assert frame[["index", "lower", "upper"]].fillna(0).to_numpy().ravel().tolist() == pytest.approx(
            values, rel=1e-11
        )
    assert hci.value(folder, week)[["value", "lower", "upper"]].sum().tolist() == pytest.approx(
        expected["value"], rel=1e-11
    )


def test_a_ledger_of_format_1_opens_whole_and_takes_more():
    shutil.copy(STORED / "format-1/ledger.sqlite", "hci.db")
    expected = json.loads((STORED / "format-1/expected.json").read_text())["ledger"]
    ledger = hci.Ledger()
    shown = ledger.read("simulated").to_frame()
    pd.testing.assert_frame_equal(
        shown, pd.read_csv(StringIO(expected["series"]), dtype={"period": str}), check_dtype=False
    )
    assert len(ledger.log("simulated")) == expected["records"]
    week = {"2025-01-27": STORED / "format-1/2025-01-13.csv"}
    ledger.publish(
        "simulated", hci.score(STORED / "format-1/glm", week, by="class", history=ledger.history("simulated"))
    )
    before, after = ledger.read("simulated").rows["index"].iloc[-2:]
    assert after == pytest.approx(before)


def test_market_recipe_and_scenario_files_of_format_1_still_open():
    folder = STORED / "format-1"
    frozen = hci.train(folder / "2025-01-13.csv", market=folder / "market.toml", recipe=folder / "recipe.toml")
    series = hci.scenario(frozen, folder / "2025-01-13.csv", scenario=folder / "scenario.toml")
    assert series.rows["index"].tolist() == pytest.approx([900, 1100])


def imports(path):
    """What a module imports when it runs, leaving out what only type checkers read."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [
        node for node in tree.body if not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test))
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way_and_only_tracking_knows_mlflow():
    rank = {name: number for number, layer in enumerate(LAYERS) for name in layer}
    for path in (ROOT / "hci").rglob("*.py"):
        own = path.relative_to(ROOT / "hci").parts[0].removesuffix(".py")
        for name in imports(path):
            package, other, *_ = [*name.split("."), ""]
            assert package != "mlflow" or own == "tracking", path
            assert package != "pickle", path
            if package == "hci" and other in rank and other != own:
                assert rank[other] < rank[own] or rank[own] == 0 == rank[other], f"{path} imports {name}"
