import numpy as np
import pandas as pd
import pytest

import hci
from hci.markets.auctions.sizes import area_of


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("101,6 x 50 cm", 5080),
        ("500x400mm", 2000),
        ('10" x 20" (25.40cm x 50.80cm)', 25.4 * 50.8),
        ("I. 9 1/2 by 10  1/2 in. (241 by 267 mm)", 9.5 * 10.5 * 2.54**2),
        ("30 x 20 x 5 cm", 600),
        ("2 \N{MULTIPLICATION SIGN} 1.5 m", 30_000),
        ("30 x 20", np.nan),
        ("3/8 x 20 mounted", np.nan),
    ],
)
def test_dimensions(text, area):
    assert area_of(text) == pytest.approx(area, nan_ok=True)


@pytest.mark.parametrize(
    ("columns", "areas"),
    [
        ({"height": [20, 200, -1], "width": [10, 100, -1], "size unit": ["cm", "mm", "cm"]}, [200, 200, np.nan]),
        ({"area": [1, 500, 900]}, [np.nan, 500, 900]),
        ({"area": [1, 0.5, 2]}, [1, 0.5, 2]),
    ],
)
def test_areas_without_placeholders(columns, areas):
    table = hci.read(pd.DataFrame({"price": [1, 2, 3], **columns}))
    assert table.rows["area"].tolist() == pytest.approx(areas, nan_ok=True)
