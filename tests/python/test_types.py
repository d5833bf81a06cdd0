"""What an editor and a type checker see."""

import ast
import inspect
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from typing import Unpack, get_origin

import pytest

import hci
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from tests.conftest import ROOT

CHOICES = {"period", "model", "method", "interval", "centre", "errors", "splice", "weighting", "formula", "prices_are"}
SCRIPT = """import hci
series = hci.score("models/april", ["a.csv"], centre="median", since="2020", progress=True)
reveal_type(series)
hci.score("models/april", "a.csv", colums={"price": "Amount"})
hci.score("models/april", "a.csv", centre="middle")
hci.scor
"""


def test_type_checkers_are_told_of_every_late_import():
    tree = ast.parse(Path(hci.__file__).read_text(encoding="utf-8"))
    block = next(node for node in tree.body if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")
    assert {alias.asname: node.module for node in block.body for alias in node.names} == hci._HOMES


def test_the_typed_keywords_are_the_reading_options():
    assert set(ReadKeywords.__annotations__) == {option.name for option in fields(ReadOptions)}


def test_every_keyword_is_declared_and_documented():
    faults = []
    for name in (name for name in hci.__all__ if inspect.isfunction(getattr(hci, name))):
        function = getattr(hci, name)
        for keyword in inspect.signature(function).parameters.values():
            if keyword.kind == keyword.VAR_KEYWORD and get_origin(keyword.annotation) is not Unpack:
                faults.append(f"{name}: **{keyword.name} has no TypedDict")
            if keyword.kind == keyword.KEYWORD_ONLY and not re.search(rf"\b{keyword.name}\b", function.__doc__):
                faults.append(f"{name}: {keyword.name} is not in the docstring")
            if keyword.name in CHOICES and "Literal" not in str(keyword.annotation):
                faults.append(f"{name}: {keyword.name} is no Literal")
    assert faults == []


def test_mypy_checks_a_users_script(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    # From the project's folder, to share the cache that its own check has filled.
    run = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "script.py"], cwd=ROOT, capture_output=True, text=True
    )
    said = dict(reversed(re.findall(r"script\.py:(\d+): (.*)", run.stdout)))
    assert set(said) == {"3", "4", "5", "6"}, run.stdout + run.stderr
    assert "hci.series.index_series.IndexSeries" in said["3"]
    assert 'Unexpected keyword argument "colums"' in said["4"]
    assert "[arg-type]" in said["5"]
    assert "[attr-defined]" in said["6"]
