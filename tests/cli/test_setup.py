"""`relgrowth setup`, and the questions of `check --json`."""

import io
import json
import tomllib

import pytest

from relgrowth.cli.main import main
from relgrowth.schemas.status.questions import Answer
from relgrowth.tasks.program.questions import Doubt, Option, answered

PUMPS = "Zob,hours,Zib; A,10,ab; A,50,ab; A,90,cd; B,20,ab; B,70,cd"


@pytest.fixture
def setup(program, capsys, monkeypatch):
    def run(typed, *flags):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        code = main(["setup", str(program.path), *flags])
        return code, [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return run


def test_it_asks_writes_the_answers_and_ends_with_the_totals(program, setup):
    program.configure("# Agreed with the customer\nconfidence = 0.9  # not 0.8\n").logs(log=PUMPS)
    before = program.folder.config.read_text("utf-8")
    code, lines = setup("seven\n1\n1\n")
    assert code == 0
    assert {'"hours" time, read as number', "row Zob hours Zib", "4 A 90 cd"} <= set(lines)
    assert "1. It names the unit" in lines
    assert lines[-1].startswith("The logs hold 3 failures in 160 hours, on 2 units.")
    assert program.folder.config.read_text("utf-8").startswith(before)
    assert not program.folder.warehouse.exists()
    status = program.assess()
    assert (status.failures, status.time, status.provisional) == (3, 160, False)


@pytest.mark.parametrize(("typed", "flags"), [("", ()), ("\n\n\n", ()), ("1\n1\n", ("--yes",))])
def test_without_an_answer_nothing_is_guessed(program, setup, typed, flags):
    before = program.logs(log=PUMPS).folder.config.read_bytes()
    code, lines = setup(typed, *flags)
    assert (code, program.folder.config.read_bytes()) == (1, before)
    assert "The report would be provisional, and these figures may change." in lines


def test_yes_takes_the_answers_that_cannot_flatter(program, setup):
    program.configure('[values.Charged]\nscored_out = "Operator"')
    program.logs(log="hours,Charged; 10,Failure; 20,Pending; 30,Operator; 40,Test rig")
    code, lines = setup("", "--yes")
    status = program.analyze()
    assert (code, status.failures, status.data.pending) == (1, 3, 1)
    assert [question.word for question in status.data.questions] == ["Test rig"]
    assert "Still open: 1 question." in lines


def test_one_answer_serves_a_series_of_files_and_those_to_come(program, setup):
    for month in (1, 2):
        program.save(f"orders-2026-0{month}.csv", f"hours,Type\n{month}0,CM\n{month}5,PM\n")
    assert setup("1\n\n")[0] == 0
    status = program.save("orders-2026-03.csv", "hours,Type\n30,CM\n35,PM\n").analyze()
    assert (status.failures, status.provisional) == (3, False)


def test_it_needs_a_program(tmp_path, capsys):
    assert main(["setup", str(tmp_path)]) == 2
    assert "relgrowth init" in capsys.readouterr().err


def test_check_gives_the_toml_of_each_answer_which_can_be_appended(program, capsys):
    main(["check", str(program.logs(log=PUMPS.replace("Zob", "unit")).path), "--json"])
    (question,) = json.loads(capsys.readouterr().out)["questions"]
    assert (question["key"], question["file"], question["column"]) == (
        "closing_rows",
        "log.csv",
        "Zib",
    )
    status = program.configure(question["answers"][0]["toml"]).analyze()
    assert (status.failures, status.time, status.provisional) == (3, 160, False)


HOSTILE = 'a"]\n[email]\nto = ["x"] # \\ \x1b[2J {0}'


@pytest.mark.parametrize(
    "before",
    [
        "",
        'name = "P" # no line end',
        '[logs]\nignore = ["x"] # kept\n\n[requirement]\nlower_mtbf = 5\n',
        'logs = { decimal = "." }\n',
        'logs.decimal = "."\r\n',
        '[logs]\nfile = [{ match = "b.csv", unit = "B" }]\n',
        '[[logs.file]]\nmatch = "a.csv"\n[logs.file.values.Old]\nend = ["x"]\n[units]\n',
        '[[logs.file]]\nmatch = "a.csv"\nunused = "Old"\nvalues.Old.end = "x"\n',
    ],
)
def test_an_answer_merges_into_any_way_of_writing_the_file(before):
    settings = {"values": {HOSTILE: {"end": [HOSTILE]}}, "unused": ["New"]}
    option = Option("", settings, {"time_unit": "days", "units": {"start_date": "x"}})
    (answer,) = Doubt("", "", [option]).question("a.csv").answers
    text = answered(answered(before, answer), answer)
    after, old = tomllib.loads(text), tomllib.loads(before)
    table = after["logs"]["file"][-1]
    assert (table["match"], table["values"][HOSTILE]) == ("a.csv", {"end": [HOSTILE]})
    assert table["unused"] == (["Old", "New"] if "unused" in before else ["New"])
    assert ("Old" in table["values"]) == ("Old" in before)
    assert after.keys() == old.keys() | {"logs", "time_unit", "units"}
    assert (after["time_unit"], after["units"]["start_date"]) == ("days", "x")
    assert all(comment in text for comment in ("# no line end", "# kept") if comment in before)


def test_a_new_filter_replaces_the_one_that_was_misspelled():
    before = '[[logs.file]]\nmatch = "a.csv"\nkeep = { Type = ["CN"] }\n'
    answer = Answer(label="", toml='[[logs.file]]\nmatch = "a.csv"\nkeep = { Type = ["CM"] }\n')
    assert tomllib.loads(answered(before, answer))["logs"]["file"][-1]["keep"] == {"Type": ["CM"]}
