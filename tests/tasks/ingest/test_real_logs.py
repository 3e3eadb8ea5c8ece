"""Two published logs, byte for byte, with configuration only. Skipped where they are absent.

excavators.csv: University of Western Australia Prognostics Data Library (Hodkiewicz et al., 2017).
sfrat_model_data.xlsx: LanceFiondella/srt.core. The expected counts come from the csv module and
from openpyxl.
"""

import csv
import json
import math
from pathlib import Path

import openpyxl
import pytest

from relgrowth.cli.main import main
from relgrowth.tasks.analyze import analyze
from support.programs import notices

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "logs"
EXCAVATORS, SFRAT = FOLDER / "excavators.csv", FOLDER / "sfrat_model_data.xlsx"
WORK_ORDERS = """
time_unit = "days"
[columns]
date = "BscStartDate"
description = "OriginalShorttext"
[units]
start_date = 2001-07-01
[logs]
keep = { PMType = "PM01" }
"""

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the real logs are not at hand")


@pytest.fixture
def report(tmp_path, capsys):
    def run(log, toml):
        config, page = tmp_path / "program.toml", tmp_path / "report.html"
        config.write_text(f'name = "Real"\n{toml}', "utf-8")
        code = main(["analyze", str(log), "--config", str(config), "--json", "--html", str(page)])
        return code, json.loads(capsys.readouterr().out), page.read_text("utf-8")

    return run


@pytest.fixture(scope="module")
def breakdowns():
    with EXCAVATORS.open(encoding="utf-8", newline="") as file:
        return [tuple(row) for row in csv.reader(file) if row[3] == "PM01"]


def sheet(name):
    _, *rows = openpyxl.load_workbook(SFRAT, read_only=True, data_only=True)[name].values
    return [row for row in rows if row[0] is not None]


def test_the_excavators_give_a_report(report, breakdowns):
    code, status, page = report(EXCAVATORS, WORK_ORDERS)
    assert (code, status["failures"], status["provisional"]) == (1, len(breakdowns), True)
    assert status["crow_amsaa"]["mtbf"]["value"] > 0
    (shifted,) = status["quarantine"]
    assert "won,t swing" in EXCAVATORS.read_text("utf-8").split("\n")[shifted["row"] - 1]
    assert "seems shifted" in page
    assert f"{len(breakdowns) - len(set(breakdowns))} repeated rows" in page


def test_the_excavators_repeated_rows_can_count_once(tmp_path, breakdowns):
    config = tmp_path / "program.toml"
    config.write_text(f'{WORK_ORDERS}repeated_rows = "once"', "utf-8")
    assert analyze([EXCAVATORS], config).failures == len(set(breakdowns))


def test_without_configuration_the_excavators_are_refused_with_the_cure():
    (fault,) = analyze([EXCAVATORS]).quarantine
    assert '"BscStartDate"' in fault.reason
    assert 'date = "BscStartDate"' in fault.reason


def test_a_sheet_of_failure_times_gives_a_report(report):
    code, status, page = report(SFRAT, 'time_unit = "seconds"\n[logs]\nsheets = "SYS1"')
    times = [time for _, _, time in sheet("SYS1")]
    assert (code, status["failures"], status["time"]) == (0, len(times), times[-1])
    beta = len(times) / sum(math.log(times[-1] / time) for time in times)
    assert status["crow_amsaa"]["beta"]["value"] == pytest.approx(beta)
    assert "<svg" in page


def test_a_sheet_of_interval_counts_gives_a_report(report):
    code, status, page = report(SFRAT, 'time_unit = "weeks"\n[logs]\nsheets = "J1"')
    end, _, total = sheet("J1")[-1]
    assert (code, status["failures"], status["time"]) == (0, total, end)
    assert status["crow_amsaa"]["data"] == "grouped"
    assert "<svg" in page


def test_all_the_sheets_together_are_not_taken_for_one_program():
    status = analyze([SFRAT])
    assert status.provisional
    assert 'not logs: "JM_BM_Results"' in notices(status)
    assert "[logs] sheets" in notices(status)
