import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.support import CASE_FIGURES, CASES, pdf_text

AWARDED = str(CASES / "woodsmoke-awarded.csv")
FUNDS = ["--program-funds", "$300,000", "--total-funds", "350000"]


def estimate(*arguments):
    output = io.StringIO()
    call_command("estimate", "woodsmoke", *arguments, stdout=output)
    return output.getvalue()


def run(tmp_path, *arguments):
    command = [Path(sys.executable).with_name("quantifier"), "estimate", "woodsmoke", *arguments]
    environment = os.environ | {"QUANTIFIER_DATA_DIR": str(tmp_path / "data")}
    return subprocess.run(command, capture_output=True, text=True, env=environment, cwd=tmp_path, check=False)


def test_the_installed_command_gives_json_and_a_pdf_with_no_database(tmp_path):
    finished = run(tmp_path, AWARDED, *FUNDS, "--format", "json", "--pdf", "out.pdf")
    assert (finished.returncode, finished.stderr) == (0, "")
    document = json.loads(finished.stdout)
    assert (document["factor_set"], document["factor_set_version"]) == ("woodsmoke-2021-22", 1)
    expected = {
        "change_outs": 58,
        "ghg_mtco2e": 2562,
        "pm25_lb": 114_768,
        "black_carbon_lb": 14_348,
        "nox_lb": 5143,
        "rog_lb": 193_123,
        "ghg_per_program_dollar": 0.00854,
        "ghg_per_total_dollar": 0.00732,
        "cords_avoided": pytest.approx(1750.87, abs=0.005),
        "energy_saved_mmbtu": pytest.approx(30_229.6, abs=0.05),
        "fuel_cost_savings_usd": pytest.approx(102_105.34, abs=0.005),
        "pm25_per_total_dollar": pytest.approx(114_768 / 350_000, rel=1e-14),
    }
    assert {key: document["totals"][key] for key in expected} == expected
    assert sum(row["nox_lb"] for row in document["rows"]) == 5143
    printed = pdf_text((tmp_path / "out.pdf").read_bytes())
    assert [figure for figure in CASE_FIGURES if figure not in printed] == []
    assert not (tmp_path / "data").exists()


def test_bad_input_exits_with_every_problem_and_no_traceback(tmp_path):
    (tmp_path / "bad.csv").write_text("old_device,new_device,count\nfireplace,pellet,-1\nfireplace,propane,1\n")
    finished = run(tmp_path, "bad.csv", "--pdf", "out.pdf")
    assert (finished.returncode, finished.stdout) == (1, "")
    assert "Row 2, column count" in finished.stderr
    assert "Row 3, column new_device" in finished.stderr
    assert "Traceback" not in finished.stderr
    assert not (tmp_path / "out.pdf").exists()


def test_the_table():
    table = " ".join(estimate(AWARDED, *FUNDS).split())
    assert "Factor set: Woodsmoke FY 2021-22, version 1" in table
    assert "Total 58 2,562 114,768 14,348 5,143 193,123" in table
    assert "0.00854 MTCO2e/$ 0.00732 MTCO2e/$" in table


def test_csv_ends_with_a_total_and_can_be_read_back(tmp_path):
    output = estimate(AWARDED, *FUNDS, "--format", "csv")
    total = list(csv.DictReader(io.StringIO(output)))[-1]
    assert (total["rog_lb"], total["ghg_per_total_dollar"]) == ("193123", "0.00732")
    assert total["factor_set"] == "woodsmoke-2021-22.v1"
    (tmp_path / "again.csv").write_text(output)
    assert json.loads(estimate(str(tmp_path / "again.csv"), "--format", "json"))["totals"]["ghg_mtco2e"] == 2562


def test_total_funds_default_to_program_funds_and_none_give_null():
    assert json.loads(estimate(AWARDED, "--format", "json"))["totals"]["ghg_per_total_dollar"] is None
    totals = json.loads(estimate(AWARDED, "--program-funds", "300000", "--format", "json"))["totals"]
    assert totals["ghg_per_total_dollar"] == 0.00854


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "Cannot read missing.csv"),
        ([AWARDED, "--factors", "nope"], "Use one of: .*woodsmoke-2021-22"),
        ([AWARDED, "--program-funds=-5"], "cannot be negative"),
        ([AWARDED, "--program-funds", "10", "--total-funds", "5"], r"cannot be less than \$10"),
        ([AWARDED, "--pdf", "no/such/folder.pdf"], "Cannot write"),
    ],
)
def test_bad_options_say_why(arguments, cause):
    with pytest.raises(CommandError, match=cause):
        estimate(*arguments)


def test_the_pdf_never_replaces_the_input(tmp_path):
    file = tmp_path / "counts.csv"
    file.write_text("old,new\nfireplace,pellet\n")
    with pytest.raises(CommandError, match="names the input file"):
        estimate(str(file), "--pdf", str(file))
    assert file.read_text() == "old,new\nfireplace,pellet\n"


@pytest.mark.parametrize("output", ["table", "json", "csv"])
def test_gas_is_counted_under_fy_2018_19_as_reconstructed_and_refused_under_2021_22(tmp_path, output):
    file = tmp_path / "gas.csv"
    file.write_text("old_device,new_device,count\nuncertified,propane,100\n")
    shown = estimate(str(file), "--factors", "woodsmoke-2018-19", "--format", output)
    assert "4900" in shown or "4,900" in shown
    assert "rest on reconstructed factors" in shown
    with pytest.raises(CommandError, match="CARB removed propane and natural gas"):
        estimate(str(file))
