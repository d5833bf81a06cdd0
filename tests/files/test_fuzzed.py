"""The fuzzer's checks, on seeded changes to its first inputs."""

import random

import pytest

from experiments.fuzz import SEEDS, TARGETS
from hci.files.sheets import open_sheet


def changed(seeds, generator):
    data = bytearray(generator.choice(seeds))
    for _ in range(generator.randint(1, 5)):
        at, other = generator.randrange(len(data) + 1), generator.choice(seeds)
        start = generator.randrange(len(other))
        piece = generator.choice([b"", generator.randbytes(1), other[start : start + generator.randint(1, 9)]])
        data[at : at + generator.randint(0, 4)] = piece
    return bytes(data)


@pytest.mark.parametrize(("target", "runs"), [("tables", 150), ("columns", 100), ("cells", 500)])
def test_any_bytes_are_read_or_refused(target, runs, tmp_path):
    generator = random.Random(0)
    for _ in range(runs):
        TARGETS[target](changed(SEEDS[target], generator), tmp_path / "input")


def test_an_endless_header_is_cut(tmp_path):
    (tmp_path / "a.csv").write_text("(" * 100_000 + ",price\n1,2\n")
    assert open_sheet(tmp_path / "a.csv").headers == ["(" * 500, "price"]
