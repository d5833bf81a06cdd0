"""JSON documents and flat XML."""

import json
from pathlib import Path

import pytest

import hci
from hci.files.sheets import open_sheet

STONES = [{"Carat": 0.5 + n, "Color": "G", "Clarity": "VS2", "Total Price": 1500 + n} for n in range(3)]
ITEM = '<item carat="{Carat}" color="G" clarity="VS2" total="{Total Price}"/>'
CHILDREN = "<s:stone><carat>{Carat}</carat><color>G</color><clarity>VS2</clarity><total>{Total Price}</total></s:stone>"


def saved(text, encoding="utf-8"):
    Path("feed").write_text(text, encoding=encoding)
    return "feed"


def each(form):
    return "".join(form.format_map(stone) for stone in STONES)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"Diamonds": STONES, "PageSize": 3}, indent=2),
        json.dumps({"total": 3, "response": {"body": {"stones": STONES}, "links": [{"rel": "a"}, {"rel": "b"}]}}),
        '{"stones": [\n' + ",\n".join(map(json.dumps, STONES)) + "\n]}",
        f"<root>{each(ITEM)}</root>",
        f'\n<?xml version="1.0"?>\n<a xmlns:s="s"><about by="x" on="y"/><list>{each(CHILDREN)}</list></a>',
        f"<root>{each('<group>' + ITEM + '</group>')}</root>",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_records_inside_a_document(text, encoding):
    assert hci.read(saved(text, encoding)).rows["price"].tolist() == [1500, 1501, 1502]


def test_two_lists_of_stones_are_a_question():
    file = saved(json.dumps({"natural": STONES, "grown": STONES[:1]}))
    with pytest.raises(hci.InputError, match=r"natural, grown\. Choose one with --sheet"):
        hci.read(file)
    assert len(hci.read(file, sheet="natural").rows) == 3


def test_a_lone_record_is_not_taken_for_a_wrapper():
    assert len(hci.read(saved(json.dumps({**STONES[0], "pictures": [{"url": "a"}, {"url": "b"}]}))).rows) == 1


@pytest.mark.parametrize("text", ['{"stones": [\n' + ",\n".join(map(json.dumps, STONES)), f"<root>{each(ITEM)}"])
def test_a_document_cut_short_is_refused(text):
    with pytest.raises(hci.InputError, match="is not valid"):
        hci.read(saved(text))


def test_xml_states_its_encoding_and_a_prices_currency():
    lot = '<lot><artist>Chełmoński &amp; co</artist><price currency="PLN">5</price></lot>'
    table = hci.read(saved(f'<?xml version="1.0" encoding="ISO-8859-2"?><lots>{lot}</lots>', "iso-8859-2"))
    assert (table.rows["artist"].tolist(), table.currency) == (["Chełmoński & co"], "PLN")


@pytest.mark.parametrize("doctype", ['[<!ENTITY x "private">]', '[<!ENTITY x SYSTEM "own.txt">]', 'SYSTEM "own.dtd"'])
def test_entities_are_never_expanded_or_fetched(doctype):
    Path("own.txt").write_text("private")
    Path("own.dtd").write_text('<!ENTITY x "private">')
    with pytest.raises(hci.InputError, match="never expands or fetches") as refusal:
        open_sheet(saved(f"<!DOCTYPE r {doctype}><r><lot><artist>&x;</artist><price>5</price></lot></r>"))
    assert "private" not in str(refusal.value)


def test_each_amount_keeps_its_own_currency():
    lot = '<lot><estimate currency="USD">4</estimate><price currency="PLN">5</price></lot>'
    assert hci.read(saved(f"<lots>{lot}</lots>")).currency == "PLN"


def test_headers_in_angle_brackets_are_no_xml():
    assert open_sheet(saved("<DATE>,<PRICE>\n2020-01-01,5\n")).headers == ["<DATE>", "<PRICE>"]
