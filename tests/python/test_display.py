"""Results at a prompt and in a notebook."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hci
from tests.conftest import ROOT
from tests.series.made import months, series

MARKUP = "<b id=x>$a_$"


def test_every_result_is_short_and_shows_users_text_as_text():
    made = series(100 + np.arange(400.0) ** 0.5, months(400), name=MARKUP, warnings=(MARKUP,))
    sales = pd.DataFrame({"artist": MARKUP, "date": ["2020-01-02", "2021-01-02"] * 50, "price": np.arange(100, 200)})
    table = hci.read(sales, market="art")
    results = [made, made.summary(), hci.compare(made, made), table, hci.load_dataset(table)]
    for result in results:
        assert "&lt;b id=x&gt;" in result._repr_html_()
        assert "<b id" not in result._repr_html_()
    for result in [*results[2:], made, hci.forecast(made, origins=0), hci.load(ROOT / "tests/stored/format-1/glm")]:
        assert len(repr(result).splitlines()) < 20
        assert "<table" in result._repr_html_()


def test_a_plot_has_the_values_the_band_and_the_flagged_periods():
    made = series([100, 150, np.nan, 101], months(4), name=MARKUP)
    ax = Figure().subplots()
    assert made.with_findings(hci.Finding("jump", "review", period="2020-02")).plot(ax=ax) is ax
    assert ax.lines[0].get_ydata() == pytest.approx([100, 150, np.nan, 101], nan_ok=True)
    drawn = {item.get_label(): item for item in ax.collections}
    assert drawn["Needs review"].get_offsets()[:, 1].tolist() == [150]
    assert set(drawn["95% confidence interval"].get_paths()[0].vertices[:, 1]) == {99, 101, 149, 151}
    ax.figure.savefig("plot.png", dpi=20)  # the name would be a faulty formula


def test_a_baseline_plots_what_each_field_is_worth():
    from matplotlib import pyplot

    baseline = hci.load(ROOT / "tests/stored/format-1/glm")
    pyplot.close(figure := baseline.plot())
    colour = next(ax for ax in figure.axes if ax.get_title() == "colour")
    premiums = baseline.worth["premium"][baseline.worth["field"] == "colour"]
    assert [bar.get_width() for bar in colour.patches] == premiums.tolist()


def test_a_summary_gives_the_changes():
    facts = series(100 * 1.01 ** np.arange(15), months(15)).summary().facts
    assert facts["Year on year"].startswith("+12.68% since 2020-03 (95% interval")
    assert facts["Year to date"].startswith("+3.03% since 2020-12")


def test_the_example_notebook_runs(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "examples/raw-file-to-report.ipynb", 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"import sys; sys.path.insert(0, {str(ROOT)!r})"))
    notebook.cells.append(nbformat.v4.new_code_cell("print((homes.to_pandas() / truth - 1).abs().max())"))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert float(outputs[-1]["text"]) < 0.04
    assert "Year on year" in (tmp_path / "report.html").read_text(encoding="utf-8")
