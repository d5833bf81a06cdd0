"""What the page and the PDF say."""

from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import hci
from hci import InputError
from hci.findings import warning
from hci.report.writer import compose
from tests.report import samples
from tests.series.made import months, series


class Page(HTMLParser):
    """A page's visible text, and its elements."""

    def __init__(self, path):
        super().__init__()
        self.text, self.tags = "", []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.text += data


def text_of(path):
    """Without white space, which a PDF does not keep."""
    is_pdf = Path(path).suffix == ".pdf"
    return "".join(
        ("".join(page.extract_text() for page in PdfReader(path).pages) if is_pdf else Page(path).text).split()
    )


@pytest.mark.parametrize("out", ["report.html", "report.pdf"])
def test_every_section_is_there_and_names_stay_text(out):
    name, part, other = (f"{samples.HOSTILE} {word}" for word in ("series", "group", "other"))
    hci.write_report(samples.published(name, part, 15), out, against={other: samples.daily_prices()}, horizon=1)
    text = text_of(out)
    for wanted in (name, part, other, "Sub-indices", "Of which mix", "Revisions", "Changes of definition", "forecasts"):
        assert "".join(wanted.split()) in text
    assert "Of75,045rowsin15files,75,000wereusedand45leftout." in text
    assert "carriedstate" not in text
    assert b"/private/place" not in Path(out).read_bytes()


@pytest.mark.parametrize("out", ["report.html", "report.pdf"])
def test_an_artists_name_stays_text(out):
    hci.write_report(samples.artist_index(samples.HOSTILE), out, horizon=0)
    assert text_of(out).count("".join(samples.HOSTILE.split())) == 3  # constituents, the artist's view, houses


def test_the_page_refers_to_nothing_outside_itself():
    tags = Page(hci.write_report(samples.artist_index(samples.HOSTILE), "report.html", horizon=0)).tags
    assert [value for _, attributes in tags for key, value in attributes.items() if key in ("src", "href")] == [
        "data:,"
    ]
    assert "svg" in [tag for tag, _ in tags], "a preview that runs no scripts still has the charts"


@pytest.mark.parametrize(
    ("made", "said"),
    [
        (series([1000, 1010], change_se=[np.nan, 0.001]), "up 1.00% on 6 Jan 2025. The change is beyond noise."),
        (series([1000, 990], change_se=[np.nan, 0.01]), "down 1.00% on 6 Jan 2025. The change is within noise."),
        (series([1000, 1010], margin=9), "The change is not clearly beyond noise."),
        (series([1000, 1010], margin=np.nan), "it cannot be judged against noise."),
        (series([1000, 1000.001]), "unchanged from 6 Jan 2025."),
        (series([1000, np.nan]), "The index stands at 1,000.00 for 6 Jan 2025."),
    ],
)
def test_the_headline(made, said):
    assert compose(made, {}, None, 0).headline.endswith(said)


def test_a_latest_period_with_no_value_and_the_methods_warnings_are_on_top():
    made = series([1000, np.nan], findings=(warning("unit", "the unit may have changed.", "Check --price-is."),))
    assert [block.text for block in compose(made, {}, None, 0).opening[1:]] == [
        "The latest period, 13 Jan 2025, has no value: no sales.",
        "The unit may have changed.",
    ]


@pytest.mark.parametrize(
    "made",
    [
        series([1000]),
        series([1000 + i % 3 for i in range(11)], [f"week\x01{i}" for i in range(11)], parts={"a": [np.nan] * 11}),
        series([np.nan, 100, np.nan, 120], months(4), margin=np.array([1, 0, 1, np.inf]), method="unheard of"),
    ],
    ids=["one period", "no dates", "gaps"],
)
def test_odd_series_still_get_a_report(made):
    assert "Theindexstandsat" in text_of(hci.write_report(made, "odd.pdf"))


@pytest.mark.parametrize(
    ("made", "out", "message"),
    [
        (series([1]), "r.docx", r"\.html or \.pdf"),
        (series([np.nan]), "r.pdf", "no value"),
        (series([0]), "r.pdf", "zero"),
    ],
)
def test_bad_requests_write_nothing(made, out, message):
    with pytest.raises(InputError, match=message):
        hci.write_report(made, out)
    assert not Path(out).exists()
