"""hci beside its peers on a million rows drawn from Blue Nile's real list, on the same cores, as ratios.

The parts share their files, which --folder keeps between runs. All of it takes about 15 minutes on two cores.
"""

import gzip
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from statistics import median

import lightgbm
import numpy as np
import pandas as pd

import hci
from experiments import million, plain_recipe, reporting
from experiments.timing import Run, median_run, run_hci, run_python, seconds_in_turn, seconds_of, seconds_until_printed
from hci.baseline.import_trees import from_lightgbm
from hci.baseline.linear import Linear
from hci.baseline.model import Model, predict_by_all
from hci.files import limits

Figure = tuple[str, float, float | None]
"""What was measured, hci's figure, and the peer's."""
BACKFILL = 5
ROOT = Path(__file__).parent.parent
EARLIER_RELEASE = "73ef04f"
"""The commit of 0.2.0."""
STONE = "--carat 1.01 --colour G --clarity VS2 --cut Ideal --shape Round --polish EX --symmetry EX --fluorescence None"


class Bench:
    def __init__(self, folder: Path, rows: int, lleaves_python: Path | None) -> None:
        self.folder, self.rows, self.lleaves_python = folder, rows, lleaves_python

    def resampled(self, rows: int) -> Path:
        if not (path := self.folder / f"{rows} stones.csv").exists():
            million.write_resampled(path, rows)
        return path

    @cached_property
    def snapshot(self) -> Path:
        return self.resampled(self.rows)

    @cached_property
    def baseline(self) -> Path:
        if not (folder := self.folder / "baseline").exists():
            hci.train(million.real_list()).save(folder)
        return folder

    @cached_property
    def earlier_training(self) -> tuple[Run, Path]:
        """Both releases can open this baseline."""
        folder = self.folder / "earlier baseline"
        return self.run_earlier("train", million.real_list(), "--out", folder, "--overwrite", "--no-track"), folder

    def run_earlier(self, *arguments: str | Path) -> Run:
        if not (folder := self.folder / EARLIER_RELEASE).exists():
            archive = folder.with_suffix(".zip")
            subprocess.run(["git", "archive", "--output", archive, EARLIER_RELEASE, "hci"], check=True, cwd=ROOT)
            shutil.unpack_archive(archive, folder)
        start = f"import sys; sys.path.insert(0, {str(folder)!r}); from hci.cli import run; run()"
        return run_python("-c", start, *arguments)


def reading(bench: Bench) -> Iterator[Figure]:
    path = bench.snapshot
    hci.read(path)
    ours, theirs = seconds_in_turn([lambda: hci.read(path), lambda: pd.read_csv(path)], 3)
    yield "read and clean; pandas.read_csv, which only reads, s", ours, theirs
    yield (
        "hci --help; import pandas, s",
        run_hci("--help", repeats=5).seconds,
        run_python("-c", "import pandas", repeats=5).seconds,
    )


def prediction(bench: Bench) -> Iterator[Figure]:
    """All predict by the same trees. Our time includes encoding the clean table. The peers start from their matrix."""
    encoder, seen, rows = (
        hci.load(bench.baseline).encoder,
        hci.read(million.real_list()).rows,
        hci.read(bench.snapshot).rows,
    )
    categories = [position for position, item in enumerate(encoder.inputs) if item.kind == "category"]
    target = np.log(seen["price"] / seen["carat"])
    examples = lightgbm.Dataset(encoder.encode(seen)[0].matrix(), target, categorical_feature=categories)
    booster = lightgbm.train(plain_recipe.SETTINGS, examples, plain_recipe.TREES)
    model, matrix, results = Model(Linear(0.0), from_lightgbm(booster)), encoder.encode(rows)[0].matrix(), []
    ours = seconds_of(lambda: results.append(predict_by_all([model], encoder.encode(rows)[0], None)), 5)
    yield "prediction; LightGBM, s", ours, seconds_of(lambda: results.append(np.asarray(booster.predict(matrix))))
    np.testing.assert_allclose(results[0], results[-1], rtol=0, atol=1e-9)
    if bench.lleaves_python:
        files = [bench.folder / name for name in ("race.txt", "matrix.npy", "lleaves.npy")]
        booster.save_model(files[0])
        np.save(files[1], matrix)
        timed = subprocess.check_output([bench.lleaves_python, ROOT / "experiments/lleaves_peer.py", *files])
        np.testing.assert_allclose(results[0], np.load(files[2]), rtol=0, atol=1e-9)
        yield "prediction; lleaves, s", ours, float(timed)


def scoring(bench: Bench) -> Iterator[Figure]:
    plain_recipe.train(million.real_list(), booster := bench.folder / "plain.txt")
    command: list[str | Path] = ["score", bench.baseline, bench.snapshot]
    turns = [
        (run_hci(*command, "--no-track", repeats=3), run_python(plain_recipe.__file__, booster, bench.snapshot))
        for _ in range(3)
    ]
    one, plain = (median_run(runs) for runs in zip(*turns, strict=True))
    copies = [shutil.copy(bench.snapshot, bench.folder / f"copy {number}.csv") for number in range(BACKFILL)]
    many = run_hci("score", bench.baseline, *copies, "--no-track")
    yield "hci score --no-track, whole process; the plain recipe, s", one.seconds, plain.seconds
    yield "each further snapshot, s", (many.seconds - one.seconds) / (BACKFILL - 1), None
    yield "peak memory to score one; the plain recipe, GB", one.gigabytes, plain.gigabytes
    yield f"peak memory to score {BACKFILL}, GB", many.gigabytes, None


def tracking(bench: Bench) -> Iterator[Figure]:
    command: list[str | Path] = ["score", bench.baseline, bench.snapshot]
    turns = [[seconds_until_printed(bench.folder, *command, *flag) for flag in ([], ["--no-track"])] for _ in range(5)]
    tracked, untracked = map(median, zip(*turns, strict=True))
    yield "until the result is printed, with tracking; without, s", tracked, untracked


def valuing(bench: Bench) -> Iterator[Figure]:
    command: list[str | Path] = ["value", bench.earlier_training[1], *STONE.split()]
    turns = [(run_hci(*command).seconds, bench.run_earlier(*command).seconds) for _ in range(9)]
    ours, theirs = map(median, zip(*turns, strict=True))
    yield "hci value, one stone, whole process; release 0.2.0, s", ours, theirs


def training(bench: Bench) -> Iterator[Figure]:
    folder = bench.folder / "timed"
    command: list[str | Path] = ["train", million.real_list(), "--out", folder, "--overwrite", "--no-track"]
    earlier, earlier_error = bench.earlier_training[0], hci.load(bench.earlier_training[1]).manifest["mape"]
    for name in ("boosting", "quick"):
        run = run_hci(*command, "--recipe", ROOT / f"models/{name}.toml")
        yield f"hci train by {name}.toml; release 0.2.0, s", run.seconds, earlier.seconds
        yield f"held-out MAPE by {name}.toml; release 0.2.0, %", hci.load(folder).manifest["mape"], earlier_error
        yield f"peak memory to train by {name}.toml; release 0.2.0, GB", run.gigabytes, earlier.gigabytes


def scaling(bench: Bench) -> Iterator[Figure]:
    """The peer here is hci itself, on a fifth of the rows."""
    paths = bench.resampled(5 * bench.rows), bench.snapshot
    big, small = (run_hci("score", bench.baseline, path, "--no-track") for path in paths)
    yield "score five times the rows; once, s", big.seconds, small.seconds
    yield "score five times the rows; once, GB", big.gigabytes, small.gigabytes


def refusals(bench: Bench) -> Iterator[Figure]:
    header = b"carat,color,clarity,price,note\n"
    bombs = {
        "51 million rows": (header, b"1,G,VS1,5000,x\n" * 10**6, limits.MAX_ROWS // 10**6 + 1),
        "over 8 GiB unpacked": (
            header,
            (b"1,G,VS1,5000," + b"x" * 4082 + b"\n") * 2**12,
            limits.MAX_BYTES // 2**24 + 1,
        ),
        "one endless line": (header, b"x" * 2**24, 600),
        "a million columns": (b"", b"c," * 10**6 + b"\n", 100),
    }
    for name, (start, block, times) in bombs.items():
        (path := bench.folder / "too-big.csv.gz").write_bytes(gzip.compress(start) + gzip.compress(block) * times)
        run = run_hci("check", path, expect=2)
        yield f"refusing {name}, s", run.seconds, None
        yield f"refusing {name}, GB", run.gigabytes, None


PARTS = {part.__name__: part for part in (reading, prediction, scoring, tracking, valuing, training, scaling, refusals)}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--lleaves-python", type=Path, help="a Python that has lleaves and llvmlite<0.45")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((options.folder or Path(scratch)).resolve(), options.rows, options.lleaves_python)
        bench.folder.mkdir(parents=True, exist_ok=True)
        table = pd.DataFrame(
            [figure for name in options.only for figure in PARTS[name](bench)], columns=["work", "hci", "peer"]
        )
    table["peer / hci"] = table["peer"].astype(float) / table["hci"]
    reporting.report(
        "speed", options, {"Speed and memory": table}, dict(zip(table["work"], table["hci"], strict=True)), 3
    )


if __name__ == "__main__":
    main()
