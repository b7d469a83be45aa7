# SPDX-License-Identifier: GPL-2.0-or-later
"""Small data directories that are easily misread. They are in the folder
cases, beside REFERENCE_DATA."""

import os
import sys
from pathlib import Path

import pytest

from lab import TOP

sys.path.append(str(TOP / "test" / "tool"))
from running import answer  # noqa: E402

TOWN = "address=country=XA;A1=Westvale;A3=Alderton"
CELL = "cell=lte:001-01-101-1001"
POINT = "position=46.75,-19.55"


@pytest.mark.parametrize("folder, call, psap, warnings", [
    ("civic-street", f"{TOWN};RD=High", "west", []),
    ("civic-expire", "address=country=XA;A1=Westvale", "default", []),
    ("postcode-range", "address=country=DE;PC=81675", "west", []),
    ("state-name", "address=country=US;A1=KS", "west", []),
    ("na-row", TOWN, "west", ["civic.csv, line 3"]),
    ("cell-service", f"{CELL} service=police", "default", []),
    ("enodeb", CELL, "west", []),
    ("near-miss", "position=45.9998,-19.5,200", "west", []),
    ("service-typo", f"{POINT} service=fire", "west", ["sos.fier"]),
    ("fire-no-service", f"{POINT} service=police", "other", ["files.csv"]),
    ("second-layer", POINT, "west", ["cells_5g.csv", "city.json"]),
])
def test_case(folder, call, psap, warnings):
    path = Path(os.environ["REFERENCE_DATA"]).parent / "cases" / folder
    chosen = answer("route", path, *call.split())["psap"]
    assert chosen == psap
    found = [each["text"] for each in answer("check", path)["findings"]
             if each["severity"] != "note"]
    assert len(found) == len(warnings)
    assert all(part in " ".join(found) for part in warnings)
