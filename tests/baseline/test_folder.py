import hashlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci
from hci.baseline.packing import FILES, arrays_in
from tests.stones import baseline, stones


@pytest.mark.slow
@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_scoring_a_saved_baseline_needs_no_trainer(model):
    frozen = baseline(model)
    frozen.save("b")
    stones(1).to_csv("w.csv", index=False)
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['lightgbm', 'sklearn', 'statsmodels', 'mlflow']));"
        "import hci; hci.value('b', 'w.csv'); print(repr(float(hci.score('b', 'w.csv').rows['upper'][0])))"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert float(printed) == hci.score(frozen, "w.csv").rows["upper"][0]


@pytest.mark.parametrize("name", [*FILES, "SHA256SUMS"])
@pytest.mark.parametrize("harm", ["flip", "cut", "remove"])
def test_damage_to_any_file_is_named(name, harm):
    path = baseline().save("b") / name
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.unlink()
    if harm != "remove":
        path.write_bytes(content if harm == "flip" else content[:40])
    with pytest.raises(hci.InputError, match="b: the baseline is damaged"):
        hci.load("b")


def rewrite(name, content):
    Path("b", name).write_bytes(content)
    Path("b/SHA256SUMS").write_text(
        "".join(f"{hashlib.sha256(Path('b', f).read_bytes()).hexdigest()}  {f}\n" for f in FILES)
    )


def test_a_newer_format_asks_for_an_upgrade():
    baseline().save("b")
    Path("b/baseline.json").write_text(json.dumps({"format": 3}))
    with pytest.raises(hci.InputError, match="format 3.*Upgrade hci"):
        hci.load("b")


@pytest.mark.parametrize("array", [np.array([{"pickled": 1}], dtype=object), "out of bounds"])
def test_arrays_are_checked_even_under_a_good_checksum(array):
    baseline().save("b")
    arrays = arrays_in(Path("b/trees.npz").read_bytes())
    arrays["0.left"] = arrays["0.left"] + 10**6 if isinstance(array, str) else array
    np.savez(buffer := io.BytesIO(), **arrays)
    rewrite("trees.npz", buffer.getvalue())
    with pytest.raises(hci.InputError, match="damaged"):
        hci.load("b")


def test_only_a_baseline_is_replaced_and_only_on_request():
    baseline().save("b")
    with pytest.raises(hci.InputError, match="--overwrite"):
        baseline("glm").save("b")
    assert hci.load("b").id == baseline().id
    baseline("glm").save("b", overwrite=True)
    assert hci.load("b").id == baseline("glm").id
    Path("b/notes.txt").write_text("mine")
    with pytest.raises(hci.InputError, match="notes.txt"):
        baseline().save("b", overwrite=True)


def test_a_failed_write_leaves_the_old_baseline_and_no_litter(monkeypatch):
    baseline().save("b")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(hci.InputError, match="No space"):
        baseline("glm").save("b", overwrite=True)
    assert os.listdir() == ["b"]
    assert hci.load("b").id == baseline().id


def test_the_items_come_back_as_they_went_in():
    items = baseline().items().sort_values("id", ignore_index=True)
    pd.testing.assert_frame_equal(items, hci.read(stones()).rows.reset_index(drop=True))
