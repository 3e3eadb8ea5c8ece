"""A digest that several programs share."""

from datetime import UTC, datetime, timedelta

import pytest

from relgrowth.schemas import allowed_paths
from relgrowth.tasks.deliver import step
from relgrowth.tasks.report import portfolio_entries
from support.programs import Program


@pytest.fixture
def pair(tmp_path, mail_server):
    return [Program(tmp_path / name).configure(mail_server.toml()) for name in ("pump", "valve")]


def send(pair, due=None):
    step.queue_digest([program.folder for program in pair], pair[0].settings(), due)
    step.send_due(pair[0].folder, pair[0].settings())


def test_late_and_repeated_runs_send_one_digest(pair, mail_server):
    now = datetime.now(UTC)
    for hours in (3, 2, 2, 0):
        send(pair, now - timedelta(hours=hours))
    assert len(mail_server.messages) == 1
    send(pair, datetime.now(UTC))
    assert len(mail_server.messages) == 2


def test_one_program_cannot_send_the_figures_of_another_to_its_own_people(pair, mail_server):
    with allowed_paths.enforced():
        send(pair)
        pair[0].configure(mail_server.toml(to='"spy@example.org"'))
        send(pair)
    texts = [message.get_body(("plain",)).get_content() for message in mail_server.messages]
    assert ["valve" in text for text in texts] == [True, False]


def test_one_programs_template_is_not_given_the_figures_of_another(pair, mail_server):
    def override(program):
        (program.path / "own").mkdir()
        for name in ("digest", "portfolio"):
            (program.path / f"own/{name}.html.j2").write_text("All {{ rows|length }} are well.")
        program.configure(mail_server.toml() + '[report]\ntemplates = "own"')
        send(pair)
        page = portfolio_entries.page([each.folder for each in pair], {}, lambda _: None)
        html = mail_server.messages[-1].get_body(("html",)).get_content()
        return ["All 2 are well" in text for text in (page, html)]

    with allowed_paths.enforced():
        assert [override(program) for program in pair] == [[False, False], [True, True]]
