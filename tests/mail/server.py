import asyncio
import socket
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


class MailServer:
    """A real SMTP server on loopback, which can go down and come back on the same port."""

    def __init__(self):
        self.received, self.refusals, self._running = [], {}, None
        """Refusals are by the sender's or a recipient's address, or for "DATA"."""
        self.delays = {}
        """How many seconds to wait before saying that a message is taken, by recipient."""
        self.hangs_up_at = None
        """Set it to "DATA" or "QUIT", to drop the connection there with no answer."""
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def up(self):
        self._running = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30)
        self._running.start()

    def down(self):
        if self._running:
            self._running.stop()
        self._running = None

    async def handle_MAIL(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.mail_from = address
        return self.refusals.get(address, "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" in self.refusals:
            return self.refusals["DATA"]
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        await asyncio.sleep(self.delays.get(envelope.rcpt_tos[0], 0))
        if self.hangs_up_at == "DATA":
            server.transport.abort()
        return "250 OK"

    async def handle_QUIT(self, server, session, envelope):
        if self.hangs_up_at == "QUIT":
            server.transport.abort()
        return "221 Bye"

    @property
    def recipients(self):
        return [message["To"] for message in self.received]
