"""Reads a message with Python's `email` and with GMime."""

import email
import email.policy
import re
from email.message import EmailMessage

import gi

from letters import Letter

gi.require_version("GMime", "3.0")
from gi.repository import GMime  # noqa: E402

GMime.init()


def local(text: str) -> str:
    return text.replace("\r\n", "\n")


def read_with_python(raw: bytes) -> Letter:
    message = email.message_from_bytes(raw, policy=email.policy.default)
    assert isinstance(message, EmailMessage)

    def unicode(text: str) -> str:
        # Raw UTF-8 in a name comes as surrogate escapes.
        return text.encode(errors="surrogateescape").decode()

    def people(name: str) -> list[tuple[str, str]]:
        return [(unicode(it.display_name), it.addr_spec) for it in message[name].addresses]

    def body(subtype: str) -> str | None:
        part = message.get_body((subtype,))
        return None if part is None else local(part.get_content())

    return Letter(
        subject=str(message["Subject"]),
        people=people("From") + people("To"),
        text=body("plain") or "",
        html=body("html"),
        files=[
            (part.get_filename() or "", part.get_payload(decode=True))
            for part in message.walk()
            if part.get_content_disposition() == "attachment"
        ],
    )


def read_with_gmime(raw: bytes) -> Letter:
    parser = GMime.Parser.new_with_stream(GMime.StreamMem.new_with_buffer(raw))
    message = parser.construct_message(None)
    parts: list[GMime.Object] = []
    message.foreach(lambda _parent, part: parts.append(part))
    leaves = [part for part in parts if isinstance(part, GMime.Part)]

    def people(addresses: GMime.InternetAddressList) -> list[tuple[str, str]]:
        mailboxes = map(addresses.get_address, range(addresses.length()))
        return [(it.get_name(), it.get_addr()) for it in mailboxes]

    def content(part: GMime.Part) -> bytes:
        stream = GMime.StreamMem.new()
        part.get_content().write_to_stream(stream)
        return bytes(stream.get_byte_array())

    bodies = {
        part.get_content_type().get_media_subtype(): local(part.get_text() or "")
        for part in leaves
        if not part.is_attachment()
    }
    return Letter(
        subject=message.get_subject(),
        people=people(message.get_from()) + people(message.get_to()),
        text=bodies["plain"],
        html=bodies.get("html"),
        files=[(part.get_filename(), content(part)) for part in leaves if part.is_attachment()],
    )


def known_fault(peer: str, raw: bytes, given: Letter, found: Letter) -> str | None:
    """The fault of the peer that alone explains how it misread the names, if there is one."""

    def agree_without(text: str) -> bool:
        stripped = [[(name.replace(text, ""), at) for name, at in it.people] for it in (given, found)]
        return stripped[0] == stripped[1]

    fields = b"".join(re.findall(rb"^(?:From|To):.*\n(?: .*\n)*", raw, re.MULTILINE))
    if peer == "Python" and re.search(rb"\?=\s+=\?", fields) and agree_without(" "):
        return "Python keeps the space between the encoded words of a long name (RFC 2047 §6.2)"
    return None
