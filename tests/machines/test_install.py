import shutil
import sys
from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pypdf import PdfReader

import hci
from tests.conftest import ROOT
from tests.machines.processes import HCI, STORED, WEEK, run

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's mounts, loader or fontconfig")


@linux
def test_a_read_only_install_and_home_still_score():
    shutil.copytree(ROOT / "hci", "locked/hci", ignore=shutil.ignore_patterns("*.nb?"))
    locked = Path("locked").absolute()
    lock = 'mount --bind "$0" "$0" && mount -o remount,ro,bind "$0" && ! touch "$0/file" 2>&- && exec "$@"'
    within = ["unshare", "--map-root-user", "--mount", "sh", "-c", lock, locked]
    if not shutil.which("unshare") or run(*within, "true").returncode:
        pytest.skip("this machine allows no private read-only mount")
    program = (
        "import sys, hci.methods.artists.kalman, hci.methods.artists.windows, hci.cli;"
        "print(hci.__file__, file=sys.stderr); hci.cli.run()"
    )
    score = ["score", STORED / "glm", WEEK, "--format", "csv", "--interval", "normal", "--no-track"]
    places = {"PYTHONPATH": str(locked), "HOME": str(locked), "XDG_CACHE_HOME": str(locked), "NUMBA_CACHE_DIR": ""}
    done = run(*within, sys.executable, "-c", program, *score, **places)
    assert (done.returncode, str(locked) in done.stderr) == (0, True), done.stderr
    expected = hci.score(STORED / "glm", WEEK, interval="normal").rows["index"][0]
    assert float(done.stdout.splitlines()[1].split(",")[1]) == pytest.approx(expected)


def test_only_one_place_asks_numba_for_a_cache():
    asking = [path.name for path in (ROOT / "hci").rglob("*.py") if "cache=True" in path.read_text(encoding="utf-8")]
    assert asking == ["compiling.py"]


@linux
def test_training_without_openmp_says_what_to_install():
    Path("libgomp.so.1").touch()  # found first, and cannot be loaded
    done = run(*HCI, "train", WEEK, "--out", "b", "--no-track", LD_LIBRARY_PATH=str(Path.cwd()))
    assert (done.returncode, "apt install libgomp1" in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_training_into_the_working_folder_is_refused_and_loses_nothing():
    shutil.copy(WEEK, "week.csv")
    done = run(*HCI, "train", "week.csv", "--out", ".", "--overwrite", "--no-track")
    assert (done.returncode, "is the working folder" in done.stderr) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["week.csv"]


def write_font(path, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    names, shape = {ord(letter): f"uni{ord(letter):X}" for letter in letters}, pen.glyph()
    font, order = FontBuilder(1000), [".notdef", *names.values()]
    font.setupGlyphOrder(order)
    font.setupCharacterMap(names)
    font.setupGlyf(dict.fromkeys(order, shape))
    font.setupHorizontalMetrics(dict.fromkeys(order, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2(fsType=0)
    font.setupPost()
    font.save(path)


@pytest.mark.slow
@linux
@pytest.mark.parametrize("installed", [True, False])
def test_a_pdf_uses_any_font_that_has_a_name_or_warns(installed):
    (fonts := Path("fonts").absolute()).mkdir()
    Path("fonts.conf").write_text(
        f"<fontconfig><dir>{fonts}</dir><dir>/usr/share/fonts/truetype/dejavu</dir></fontconfig>"
    )
    if installed:
        write_font(fonts / "triangles.ttf", "齐白石くさま")
    Path("index.csv").write_text("period,index\n2020,100\n2021,104\n2022,103\n")
    report = ["report", "index.csv", "--out", "r.pdf", "--title", "齐白石, くさま, Dürer", "--horizon", "0"]
    done = run(*HCI, *report, FONTCONFIG_FILE=str(Path("fonts.conf").absolute()))
    assert done.returncode == 0, done.stderr
    used = [font.get_object()["/BaseFont"] for font in PdfReader("r.pdf").pages[0]["/Resources"]["/Font"].values()]
    assert any("Triangles" in name for name in used) == installed
    assert ("Warning: No font on this machine has letters such as 齐" in done.stderr) != installed
