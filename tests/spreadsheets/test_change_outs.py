import csv
import io
from collections import Counter
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from factors.bundled import bundled_set
from quantifier.methods.woodsmoke.devices import NEW_DEVICES, OLD_DEVICES
from quantifier.spreadsheets.problems import FileError
from quantifier.spreadsheets.tables.woodsmoke_file import read_change_outs
from tests.methods.published import TYPES
from tests.support import CASES

FACTORS = bundled_set("woodsmoke")
TODAY = date(2025, 6, 1)
HEADER = "old_device,new_device,count\n"


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return {kind.key: count for kind, count in read_change_outs(content, FACTORS, TODAY).counts.items()}


def problems(content):
    with pytest.raises(FileError) as refusal:
        read(content)
    return [str(problem) for problem in refusal.value.problems]


@given(
    rows=st.lists(st.tuples(st.sampled_from(sorted(TYPES)), st.integers(0, 12_000)), min_size=1, max_size=20),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    order=st.permutations(range(3)),
    dress=st.sampled_from([str, str.upper, "  {} ".format]),
    site_labels=st.booleans(),
)
def test_however_it_is_saved_a_file_reads_the_same(rows, encoding, separator, line_end, order, dress, site_labels):
    table, expected = [("Old device", "new_device", "Qty")], Counter()
    for key, count in rows:
        old, new = key.split("/")
        table.append((OLD_DEVICES[old], NEW_DEVICES[new], f"{count:,}") if site_labels else (old, new, str(count)))
        expected[key] += count
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator=line_end)
    writer.writerows([["Cañada County, 2024"], [], *([dress(row[i]) for i in order] for row in table), ["", "", ""]])
    assert read(file.getvalue().encode(encoding)) == dict(expected)


@given(st.binary() | st.text(',"\n;fireplacpt012 -').map(lambda rest: (HEADER + rest).encode()))
def test_any_bytes_give_counts_or_named_problems(content):
    try:
        outcome = read(content)
    except FileError as error:
        outcome = error.problems
    assert outcome


@pytest.mark.parametrize("name", ["vouchers.csv", "vouchers-as-typed.csv"])
def test_a_voucher_list_counts_one_for_each_row(name):
    new_devices = ("pellet", "catalytic", "heat-pump", "heat-pump-retained", "hybrid")
    expected = {"fireplace/non-catalytic": 1} | {f"uncertified/{new}": 1 for new in new_devices}
    assert read((CASES / name).read_bytes()) == expected


def test_a_total_row_is_left_out_and_noted():
    file = read_change_outs(f"{HEADER}fireplace,pellet,2\nTOTAL:,,2\n".encode(), FACTORS, TODAY)
    assert (sum(file.counts.values()), file.notes) == (2, ["Row 3 is a total, so it was not counted."])


def test_every_problem_is_listed_by_row_and_column():
    rows = "fireplace,pellet,-1\n\nfireplace,wood stove,2.5\nfireplace,propane,1\n,pellet,\nfireplace,pellet,1,200\n"
    expected = [
        "Row 2, column count: A count cannot be negative",
        "Row 4, column new_device: “wood stove” does not say which kind. Write non-catalytic, catalytic",
        "Row 4, column count: A count must be a whole number",
        "Row 5, column new_device: Fireplace to propane stove is not eligible under Woodsmoke FY 2021-22",
        "Row 6, column old_device: The cell is empty",
        "Row 6, column count: The cell is empty",
        "Row 7: It has more cells than the header",
    ]
    found = problems(HEADER + rows)
    assert [problem[: len(start)] for problem, start in zip(found, expected, strict=True)] == expected


@pytest.mark.parametrize("old", ["certified wood stove", "wood stove", "gas fireplace", "fireplace insert"])
def test_a_doubtful_old_device_is_never_guessed(old):
    assert "does not say which device" in problems(f"{HEADER}{old},pellet,1")[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "The file is empty"),
        (HEADER, "nothing under the header"),
        ("old_device,kind\nfireplace,pellet", "Row 1: No column is named new_device"),
        ("old_device,new_device,count,qty\nfireplace,pellet,1,2", "“count” and “qty” both mean count"),
        ("old_device,new_device,how many\nfireplace,pellet,12", "“how many” holds numbers"),
        ("old_device,new_device,number installed\nfireplace,pellet,12", "“number installed” holds numbers"),
        ("old_device,new_device,voucher count\nfireplace,pellet,12", "“voucher count” holds numbers"),
        ("old_device,new_device,\nfireplace,pellet,12", "holds numbers"),
        (f"{HEADER}fireplace,pellet,1\nuncertified", "Row 3: It has no new device, count"),
        ("old_device,new_device,count,\nfireplace,pellet,1,200", "Row 2: It has more cells"),
        ('old_device,new_device,note\nfireplace,pellet,"open\nfireplace,pellet,x', "Row 2: A quotation mark"),
        (b"PK\x03\x04rest", "damaged"),
        (b"\xd0\xcf\x11\xe0", "has a password"),
        (b"\x89PNG\0\0", "not a text file"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(content, cause):
    assert cause in problems(content)[0]


def test_size_limits():
    assert "more than 1,000 columns" in problems("old,new" + ",x" * 999 + "\nfireplace,cat")[0]
    assert "larger than 25 MB" in problems(b"x" * (25 * 2**20 + 1))[0]
    assert "more than 250,000 rows" in problems("old,new\n" + "fireplace,cat\n" * 250_001)[0]
