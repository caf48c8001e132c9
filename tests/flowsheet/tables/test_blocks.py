"""Rows that are read by blocks are the rows that are read one by one."""

import csv
import io
from random import Random

import numpy as np
import pytest

import flowsheet
from flowsheet.studies.sweep.cases import Grid, Samples
from flowsheet.tables import blocks
from flowsheet.tables.reader import read_table

ODD = [
    "",
    "-",
    "Bad",
    "-400",
    "1e999",
    "1 000",
    "12 K",
    "1,234",
    "1.234",
    "1.5.2",
    "+3",
    "=A1",
    "٣",
]
LABELS = ["plain", 'a "b"', "a,b;c", "two\nlines", "=1+1", "", "ёж"]


@pytest.fixture(scope="module")
def scheme():
    return flowsheet.load("bkz75")


def assert_alike(table):
    rows, found = list(table), list(blocks.blocks_of(table))
    values = [[row.values.get(path, np.nan) for path in table.paths] for row in rows]
    np.testing.assert_array_equal(np.vstack([block.values for block in found]), values)
    for k, name in enumerate(table.labels):
        assert [x for block in found for x in block.labels[k]] == [row.labels[name] for row in rows]
    faulty = [block.faulty.get(i) for block in found for i in range(len(block))]
    assert faulty == [row if row.missing or row.problems else None for row in rows]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("marks", [".", ",", ".,", ""])
def test_a_table_with_odd_cells(scheme, tmp_path, monkeypatch, delimiter, marks):
    monkeypatch.setattr(blocks, "ROWS_AT_ONCE", 64)
    random = Random(0)

    def cell():
        number = (
            f"{random.uniform(-20, 99):.{random.randrange(5) * bool(marks)}{random.choice('ffe')}}"
        )
        usual = number.replace(".", random.choice(marks or "."))
        return random.choice(ODD) if random.random() < 0.1 else usual

    with open(tmp_path / "a.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(["name", "boiler.load [%]", "ambient.T [degC]", "eco1.area"])
        for _ in range(300):
            width = random.choice([2, 4, *[3] * 20])
            writer.writerow([random.choice(LABELS), *(cell() for _ in range(width))])
    assert_alike(read_table(tmp_path / "a.csv", scheme))


def test_grids_and_samples_of_several_blocks(scheme):
    assert_alike(
        Grid({"boiler.load": "0.5:1:70", "eco1.area": [1], "feed.T": "400:450:61"}, scheme)
    )
    assert_alike(Samples({"boiler.load": (0.5, 1), "feed.T": "420+-5"}, 4097, 3, scheme))
    assert_alike(Samples({"boiler.load": (0.5, 1)}, 4096, 3, scheme))


def test_a_sweeps_file_is_what_the_csv_module_writes(scheme, tmp_path):
    cases = [
        {"name": text, "boiler.load": 1 - i / 20 if i % 3 else -1}
        for i, text in enumerate([*LABELS, "a\rb"])
    ]
    result = flowsheet.sweep(scheme, cases[:3], "boiler.efficiency", output=tmp_path / "a.csv")
    result = flowsheet.sweep(scheme, cases, "boiler.efficiency", output=tmp_path / "a.csv")
    assert result.resumed == 3
    assert [row.labels["name"] for row in result] == [case["name"] for case in cases]
    with open(tmp_path / "a.csv", newline="", encoding="utf-8") as ours:
        csv.writer(theirs := io.StringIO()).writerows(csv.reader(ours))
    assert (tmp_path / "a.csv").read_bytes() == theirs.getvalue().encode()
