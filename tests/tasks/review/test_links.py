"""With `[email] url`, each kind of email links to its page."""

import pytest

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.deliver import step
from relgrowth.tasks.program import settings
from support.programs import Program

SITE = "https://rg.example.org"


def test_each_email_links_to_its_own_page_in_its_text_and_its_html(tmp_path, mail_server):
    program = Program(tmp_path / "rig #2")
    program.configure(f'{mail_server.toml()}\nurl = "{SITE}/"\nlab = ["lab@example.org"]\n')
    program.logs(failures="time; 5; 12; 3O", stages="stage,end; DT1,100").assess()
    step.queue_digest([program.folder], program.settings())
    step.send_due(program.folder, program.settings(), early=True)
    assert len(mail_server.messages) == 3
    for message in mail_server.messages:
        page = "data" if "lab@" in message["To"] else "assessments/1/"
        link = f"{SITE}/programs/rig%20%232/{page}"
        assert link in message.get_body(("plain",)).get_content()
        assert f'href="{link}"' in message.get_body(("html",)).get_content()


@pytest.mark.parametrize("url", ["javascript:alert(1)", "rg.example.org", f"{SITE}/?token=a"])
def test_only_a_plain_web_address_is_taken(program, url):
    program.configure(f'[email]\nto = "pm@example.org"\nurl = "{url}"\n')
    with pytest.raises(RelgrowthError, match="people reach serve"):
        settings.of_program(program.folder)
