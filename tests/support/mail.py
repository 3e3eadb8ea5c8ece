"""A real SMTP server on loopback, whose answers a test can set."""

import email
from email import policy

from aiosmtpd.controller import Controller

from relgrowth.flows.runtime.server import free_port


class MailServer:
    def __init__(self, **options):
        self.port, self.options = free_port(), options
        self.received = []
        """(recipients, message) of each that was accepted."""
        self.offered = []
        """Each message, whether or not it was accepted."""
        self.refusals = {}
        self.answer = "250 OK"
        self._controller = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._controller = Controller(
            self, "127.0.0.1", self.port, ready_timeout=60, **self.options
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    def toml(self, more="", *, to='"pm@example.org"', security="none"):
        return (
            f'[email]\nto = [{to}]\nfrom = "relgrowth@example.org"\nhost = "127.0.0.1"\n'
            f'port = {self.port}\nsecurity = "{security}"\n{more}\n'
        )

    @property
    def messages(self):
        return [message for _, message in self.received]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.offered.append(email.message_from_bytes(envelope.content, policy=policy.default))
        if self.answer.startswith("250"):
            self.received.append((envelope.rcpt_tos, self.offered[-1]))
        return self.answer
