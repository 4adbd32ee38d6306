import zipfile
from xml.etree import ElementTree

import pytest

WALLS = """
index wall
index window
input A[wall] : m2
input host[window] : wall
eq B[window] : m2 = A[wall = host]
"""


@pytest.mark.parametrize(("letter", "escape"), [("\v", "_x000B_"), ("\uffff", "_xFFFF_")])
def test_a_control_character_in_a_name_spoils_no_workbook(load, tmp_path, letter, escape):
    name, path = f"front{letter}wall", tmp_path / "walls.xlsx"
    load(WALLS).export(path, {"wall": [{"name": name, "A": 2}], "window": [{"host": name}]})
    with zipfile.ZipFile(path) as book:
        parts = [ElementTree.fromstring(book.read(part)) for part in book.namelist()]
    assert sum(text == f"front{escape}wall" for part in parts for text in part.itertext()) >= 2
