"""Email, against a real SMTP server."""

import re
import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from relgrowth.cli.main import main
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.deliver import step as deliver_step
from relgrowth.tasks.program import settings, stored_status
from relgrowth.tasks.program.pending import mail_wait
from relgrowth.tasks.report.step import publish
from support.mail import MailServer
from support.programs import REQUIREMENT, Program

FAILURES = "time; 5; 12; 30; 70"


def deliver(program, early=True):
    program.assess()
    deliver_step.send_due(program.folder, program.settings(), early=early)
    return dict(program.sql("SELECT recipient, state FROM emails ORDER BY queued_at"))


def closing_a_stage(program, toml):
    return program.configure(toml).logs(failures=FAILURES, stages="stage,end; DT1,100")


@pytest.fixture
def tls(program):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(program.path / "ca.pem")
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    return context


def test_a_message_has_text_html_its_charts_and_the_report(program, mail_server):
    closing_a_stage(program, REQUIREMENT + mail_server.toml()).assess()
    publish(program.folder, program.settings())
    assert deliver(program) == {"pm@example.org": "sent"}
    (message,) = mail_server.messages
    assert "Pump" in message["Subject"]
    assert "DT1" in message["Subject"]
    assert "MTBF" in message.get_body(("plain",)).get_content()
    html = message.get_body(("html",)).get_content()
    images = {
        p["Content-ID"].strip("<>"): p.get_content() for p in message.walk() if p["Content-ID"]
    }
    assert set(re.findall(r'src="cid:([^"]+)"', html)) == set(images) != set()
    assert all(image.startswith(b"\x89PNG") for image in images.values())
    (report,) = message.iter_attachments()
    written = program.folder.report(1, ".html").read_text("utf-8")
    assert report.get_content().splitlines() == written.splitlines()


@pytest.mark.parametrize(
    ("when", "expected"),
    [('"stage"', [1]), ('"change"', [1, 4]), ('"quarantine"', [3]), ('"always"', [1, 2, 3, 4])],
)
def test_when_says_which_assessments_are_news(program, mail_server, when, expected):
    toml = (
        mail_server.toml(f"when = [{when}]")
        + "[plan]\nmodel = 'table'\npoints = [[0, 1], [900, 1]]"
    )
    deliver(closing_a_stage(program, toml))
    deliver(program.logs(more="time; 110"))
    deliver(program.logs(bad="time; oops"))
    deliver(program.configure(toml.replace(", 1]", ", 9000]")))
    assert [n for (n,) in program.sql("SELECT assessment FROM emails ORDER BY 1")] == expected
    assert len(mail_server.messages) == len(expected)


def test_an_outage_backs_off_and_ends_in_one_message_for_all_its_stages(program, mail_server):
    mail_server.stop()
    assert deliver(closing_a_stage(program, mail_server.toml())) == {"pm@example.org": "pending"}
    assert "Check host, port" in stored_status.unsent(program.folder)[0]
    for _ in range(6):
        deliver(program)
    assert 60 < mail_wait(program.folder) <= 5 * 2**6
    mail_server.start()
    assert deliver(program, early=False) == {"pm@example.org": "pending"}
    deliver(program.logs(stages="stage,end; DT1,100; DT2,200; DT3,300"), early=False)
    (message,) = mail_server.messages
    assert all(
        stage in message.get_body(("plain",)).get_content() for stage in ("DT1", "DT2", "DT3")
    )
    assert (stored_status.unsent(program.folder), mail_wait(program.folder)) == ([], None)


def test_a_retry_keeps_its_message_id(program, mail_server):
    mail_server.answer = "451 Try later"
    assert deliver(closing_a_stage(program, mail_server.toml())) == {"pm@example.org": "pending"}
    mail_server.answer = "250 OK"
    assert deliver(program) == {"pm@example.org": "sent"}
    first, second = mail_server.offered
    assert first["Message-ID"] == second["Message-ID"]


def test_a_message_refused_for_good_is_not_tried_again(program, mail_server):
    mail_server.answer = "554 Looks like spam"
    deliver(closing_a_stage(program, mail_server.toml()))
    assert (deliver(program), len(mail_server.offered)) == ({"pm@example.org": "refused"}, 1)
    assert "554 Looks like spam" in stored_status.unsent(program.folder)[0]


def test_recipients_are_refused_one_by_one(program, mail_server):
    mail_server.refusals = {"full@example.org": "452 Mailbox full", "gone@example.org": "550 No"}
    to = '"Lab, north <ok@example.org>", "full@example.org", "gone@example.org"'
    assert deliver(closing_a_stage(program, mail_server.toml(to=to))) == {
        "Lab, north <ok@example.org>": "sent",
        "full@example.org": "pending",
        "gone@example.org": "refused",
    }
    mail_server.refusals = {}
    deliver(program)
    assert [to for to, _ in mail_server.received] == [["ok@example.org"], ["full@example.org"]]


def test_a_corrected_address_gets_the_queued_message(program, mail_server):
    closing_a_stage(program, mail_server.toml(to='"typo@example.org"')).assess()
    deliver(program.configure(mail_server.toml()))
    assert [to for to, _ in mail_server.received] == [["pm@example.org"]]


@pytest.mark.parametrize(
    ("security", "option"), [("starttls", "tls_context"), ("ssl", "ssl_context")]
)
def test_certificates_are_verified(program, tls, security, option):
    with MailServer(**{option: tls}) as server:
        deliver(closing_a_stage(program, server.toml(security=security)))
        assert "certificate is not trusted" in stored_status.unsent(program.folder)[0]
        deliver(program.configure(server.toml('ca_file = "ca.pem"', security=security)))
        assert len(server.messages) == 1


def test_starttls_never_falls_back_on_plain_text(program, mail_server):
    deliver(closing_a_stage(program, mail_server.toml(security="starttls")))
    assert (mail_server.offered, "STARTTLS" in stored_status.unsent(program.folder)[0]) == (
        [],
        True,
    )


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_the_login_comes_from_the_environment(program, tls, monkeypatch):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(
            success=(given.login, given.password) == (b"lab", b"s3cret"), handled=False
        )

    with MailServer(tls_context=tls, authenticator=check, auth_required=True) as server:
        closing_a_stage(program, server.toml('ca_file = "ca.pem"', security="starttls"))
        assert deliver(program) == {"pm@example.org": "pending"}
        monkeypatch.setenv("RELGROWTH_SMTP_USER", "lab")
        monkeypatch.setenv("RELGROWTH_SMTP_PASSWORD", "wrong")
        assert deliver(program) == {"pm@example.org": "pending"}
        assert "login was refused" in stored_status.unsent(program.folder)[0]
        monkeypatch.setenv("RELGROWTH_SMTP_PASSWORD", "s3cret")
        assert deliver(program) == {"pm@example.org": "sent"}
    with pytest.raises(RelgrowthError, match=r'unknown key "email\.password"'):
        settings.of_program(program.configure(server.toml('password = "s3cret"')).folder)


@pytest.mark.parametrize("break_", [r"\r\n", r"\u2028", "=?utf-8?q?=0D=0A?="])
def test_users_text_cannot_add_a_header(program, mail_server, break_):
    program.folder.config.write_text(
        f'name = "Pump{break_}Bcc: spy@example.org"\n{mail_server.toml()}'
    )
    deliver(program.save("stages.csv", 'stage,end\n"DT1\r\nX-Extra: 1",100\n'))
    ((recipients, message),) = mail_server.received
    assert (recipients, message["Bcc"], message["X-Extra"]) == (["pm@example.org"], None, None)


def test_an_address_cannot_add_a_header(program, mail_server):
    program.configure(mail_server.toml(to=r'"pm@example.org\nBcc: spy@example.org"'))
    with pytest.raises(RelgrowthError, match="not one email address"):
        settings.of_program(program.folder)


def test_one_digest_covers_several_programs(program, mail_server, tmp_path):
    other, never_run = Program(tmp_path / "valve"), Program(tmp_path / "winch")
    other.folder.config.write_text('name = "Valve"')
    other.logs(failures=FAILURES).assess()
    program.configure(mail_server.toml("when = []")).logs(failures=FAILURES).assess()
    deliver_step.queue_digest([program.folder, other.folder, never_run.folder], program.settings())
    deliver(program)
    (message,) = mail_server.messages
    assert all(
        name in message.get_body(("plain",)).get_content() for name in ("Pump", "Valve", "winch")
    )


def test_the_command_previews_or_sends_a_test(program, mail_server, capsys):
    program.configure(mail_server.toml()).logs(failures=FAILURES).assess()
    assert main(["email", str(program.path)]) == 0
    assert ("Subject: Pump" in capsys.readouterr().out, mail_server.received) == (True, [])
    assert main(["email", str(program.path), "--send", "--to", "me@example.org"]) == 0
    ((recipients, message),) = mail_server.received
    assert (recipients, message["Subject"][:6]) == (["me@example.org"], "[Test]")
    mail_server.stop()
    assert main(["email", str(program.path), "--send"]) == 1


def test_a_refusal_is_told_until_the_next_message(program, mail_server):
    mail_server.answer = "554 Looks like spam"
    deliver(closing_a_stage(program, mail_server.toml()))
    deliver(program.logs(more="time; 120"))
    assert "554" in stored_status.unsent(program.folder)[0]
    mail_server.answer = "250 OK"
    deliver(program.logs(later="stage,end; DT2,200"))
    assert stored_status.unsent(program.folder) == []


def test_a_digest_says_that_a_configuration_is_broken(program, mail_server):
    program.configure(mail_server.toml("when = []")).logs(failures=FAILURES).assess()
    deliver_step.queue_digest([program.folder], program.configure("confidense = 0.9").settings())
    deliver(program)
    assert "confidense" in mail_server.messages[0].get_body(("plain",)).get_content()


def test_a_host_that_cannot_be_looked_up_is_a_mistake_in_the_settings(program):
    program.configure('[email]\nto = "pm@example.org"\nhost = "127.0.0..1"')
    with pytest.raises(RelgrowthError, match="is not a host"):
        settings.of_program(program.folder)
