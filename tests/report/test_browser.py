"""The page in real Chromium, with the network off."""

import os
import shutil

import pytest

import hci
from tests.report import samples
from tests.series.made import months, series

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    found = os.environ.get("HCI_CHROMIUM") or next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if not found:
        pytest.skip("there is no chromium on PATH; install it, or set HCI_CHROMIUM")
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=found, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Open a report. The test fails on anything in the console, any dialog, or any request but the file's own."""
    complaints, context = [], browser.new_context(offline=True, viewport={"width": 1100, "height": 800})

    def open_page(path):
        page, address = context.new_page(), path.absolute().as_uri()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happening: complaints.append(str(happening)))
        page.on("request", lambda request: request.url == address or complaints.append(request.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert complaints == []


def ask(page, figure, question):
    """Ask a chart's Vega view, once the drawing that a control set off is done."""
    script = f"async (figure) => {{ await figure.drawing; const view = figure.view; return {question} }}"
    return page.locator("figure").nth(figure).evaluate(script)


def drawn(page, figure=0, key="index"):
    return ask(page, figure, f"view.data('valued').filter(r => r.key == '{key}' && !r.ahead).map(r => r.y)")


@pytest.mark.slow
def test_each_control(visit):
    made = samples.published(samples.HOSTILE, samples.HOSTILE)
    values = made.rows["index"].to_numpy()
    against = {samples.HOSTILE + "!": samples.daily_prices(), "Flat": series([7, 7, 7], ["2023", "2024", "2025"])}
    page = visit(hci.write_report(made, "report.html", against=against))
    assert page.title() == page.inner_text("h1") == samples.HOSTILE
    assert drawn(page) == pytest.approx(values)
    assert ask(page, 0, "[view.data('revised').length, view.data('linked').length]") == [1, 1]

    page.get_by_label("Forecast, with").uncheck()
    assert ask(page, 0, "view.data('valued').length") == 70
    page.get_by_label("Forecast, with").check()
    assert ask(page, 0, "view.data('valued').length") == 75

    for label, period in [("Months", "month"), ("Years", "year")]:
        page.get_by_label(label).check()
        assert drawn(page) == pytest.approx(list(hci.resample(made, period=period).rows["index"]))
    page.get_by_label("Weeks").check()

    page.select_option("[name=from]", index=10)
    page.select_option("[name=to]", index=30)
    assert drawn(page) == drawn(page, 3) == pytest.approx(100 * values[10:31] / values[10])
    assert [drawn(page, 2, "s0")[0], drawn(page, 3, "s0")[0]] == pytest.approx([100, 100])
    page.get_by_label("Start at 100").uncheck()
    assert drawn(page) == pytest.approx(values[10:31])
    page.select_option("[name=to]", index=5)
    assert drawn(page) == pytest.approx([values[5]])
    page.get_by_role("button", name="1 year").click()
    assert drawn(page) == pytest.approx(100 * values[-53:] / values[-53])
    page.get_by_role("button", name="All", exact=True).click()
    assert drawn(page) == pytest.approx(values)

    # Read off the right axis, an outside series' line gives its real values.
    real = "view.data('valued').filter(r => r.key == '%s').map(r => view.scale('real').invert(view.scale('y')(r.y)))"
    assert ask(page, 3, real % "s0") == pytest.approx(
        list(samples.daily_prices().set_index("Date")["Close"][made.rows["period"]])
    )
    page.select_option("[name=second]", label="Flat")
    assert ask(page, 3, real % "s1") == pytest.approx([7, 7])

    parts = page.locator("figure").nth(2)
    parts.get_by_label(samples.HOSTILE).uncheck()
    assert (drawn(page, 2, "s0"), len(drawn(page, 2, "s1"))) == ([], 70)
    parts.get_by_label(samples.HOSTILE).check()
    assert len(drawn(page, 2, "s0")) == 70
    parts.scroll_into_view_if_needed()
    parts.locator(".plot").hover()
    assert samples.HOSTILE in parts.locator(".readout").inner_text()
    for box in parts.locator("input").all():
        box.uncheck()
    assert ask(page, 2, "view.data('valued').length") == 0

    page.get_by_text("Values, latest first").click()
    assert page.locator("details[open] tbody tr").count() == 70
    assert page.locator("img").count() == 0

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.querySelector('figure').view.width() < 300")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.slow
def test_constituents_sort_and_each_artist_has_a_view(visit):
    page = visit(hci.write_report(samples.artist_index(samples.HOSTILE), "report.html", horizon=0))
    members = page.locator("section", has=page.get_by_role("heading", name="Constituents", exact=True))
    for header, order in [("Lots", "BC<"), ("Lots", "<CB"), ("Price", "<CB"), ("Artist", "<BC")]:
        members.get_by_role("button", name=header).click()
        names = members.locator("td:first-child").all_inner_texts()
        assert "".join(name.removeprefix("Artist ")[0] for name in names) == order

    assert drawn(page, 1)[-1] == 117_000
    page.select_option("[name=artist]", label="Artist B")
    assert drawn(page, 1) == pytest.approx([900 + 90 * month for month in range(len(months(30)))])
    assert page.locator(".record tbody tr").first.inner_text().split("\t") == ["Jun 2022", "3,510", "40"]
    page.select_option("[name=measure]", label="Lots")
    assert set(drawn(page, 1)) == {40}
    page.locator(".record").get_by_role("button", name="Period").click()
    assert page.locator(".record td").first.inner_text() == "Jan 2020"
