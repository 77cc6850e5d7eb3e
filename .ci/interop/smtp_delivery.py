#!/usr/bin/python3
"""Checks that the send_invoice example delivers its message and envelope unchanged.

The server is aiosmtpd, on a free loopback port. Needs Debian's python3-aiosmtpd.
"""

import argparse
import asyncio
import sys

from aiosmtpd.smtp import SMTP, Envelope, Session

SENDER = "zoe@example.com"
VISIBLE, HIDDEN = "kim@example.com", "lee@example.com"


class Inbox:
    """An aiosmtpd handler that keeps what arrives."""

    def __init__(self) -> None:
        self.envelopes: list[Envelope] = []

    async def handle_DATA(self, _server: SMTP, _session: Session, envelope: Envelope) -> str:
        self.envelopes.append(envelope)
        return "250 OK"


async def deliver(example: str, *arguments: str) -> tuple[bytes, list[Envelope]]:
    """Returns the message that the example says it sent, and what the server got."""
    inbox = Inbox()
    loop = asyncio.get_running_loop()
    server = await loop.create_server(lambda: SMTP(inbox, hostname="localhost"), "127.0.0.1", 0)
    async with server:
        port = server.sockets[0].getsockname()[1]
        process = await asyncio.create_subprocess_exec(
            example, f"127.0.0.1:{port}", *arguments, stdout=asyncio.subprocess.PIPE
        )
        sent, _ = await process.communicate()
    if process.returncode != 0:
        sys.exit(f"{example} failed with status {process.returncode}")
    return sent, inbox.envelopes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", help="the path of the built send_invoice example")
    sent, envelopes = asyncio.run(deliver(parser.parse_args().example))

    arrived = [(it.mail_from, it.rcpt_tos, it.original_content) for it in envelopes]
    expected = [(SENDER, [VISIBLE, HIDDEN], sent)]
    if arrived != expected:
        sys.exit(f"sent    {expected!r}\narrived {arrived!r}")
    if HIDDEN.encode() in sent:
        sys.exit("the Bcc recipient is in the message")
    print(f"{len(sent)} bytes and the envelope arrived unchanged")


if __name__ == "__main__":
    main()
