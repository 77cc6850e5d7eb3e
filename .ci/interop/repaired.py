#!/usr/bin/python3
"""Checks that Python's `email` and GMime read a repaired mail as mimewright reads the original.

It takes broken mail of its own, or that of the .eml files below the folders given. Mail in which
an error is left is counted apart. Needs Debian's python3-gi and gir1.2-gmime-3.0.
"""

import argparse
import base64
import email
import email.policy
import hashlib
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from email.message import Message
from pathlib import Path
from typing import Any

import gi  # type: ignore[import-not-found]

gi.require_version("GMime", "3.0")
from gi.repository import GMime  # type: ignore[import-not-found]

GMime.init()

Facts = dict[str, object]

TOP = b"From: kim@example.com\nDate: Tue, 12 Mar 2024 09:15:00 +0100\n"
PART = b"--b\nContent-Type: text/plain\n\nOne\n"
FIELDS = [
    b"To: Roe, Kim <kim@example.com>\nTo: lee@example.com; zoe@example.com\n",
    b'Cc: "Zo\xc3\xab Lind <zoe@example.com>\n',
    b"Subject: One\nSubject: Two\n",
    b"Subject : Caf\xe9 \xe0 la cr\xe8me\n",
    b"Subject: Re:=?utf-8?q?Caf=C3?= =?utf-8?q?=A9 noir?=\n",
    b"Subject: \x1b$BF|K\\\x1b(B\n",
    b"X-Note: a\nstray line\nSubject: Below\n",
]
ENTITIES = [
    b"Content-Type: text/plain\nNo blank line\n",
    b"Content-Type: text/plain; charset=us-ascii\n\nCaf\xc3\xa9\n",
    b"Content-Type: text/html charset=koi8-r\n\n<p>\xf0\xd2\xc9\xd7\xc5\xd4" + b" a" * 600,
    b"Content-Transfer-Encoding: quoted_printable\n\ncaf=c3=a9 =ZZ\n",
    b"Content-Transfer-Encoding: base64\n\n<p>Not encoded</p>\n",
    b"Content-Transfer-Encoding: base64\n\nT25lCg==\nVHdvCg==\n-- \nthe list is here\n",
    b"Content-Type: image/png; name=my logo.png\nContent-Transfer-Encoding: base64\n\nAA*ECAw\n",
    b"Content-Type: application/pdf\nContent-Disposition: filename*=caf%C3%A9.pdf\n\n%PDF",
    b"Content-Type: multipart/mixed\n\n" + PART + PART,
    b"Content-Type: multipart/mixed; boundary=other\n\n--b\n" + PART + b"--b--\n",
    b"Content-Type: multipart/mixed; boundary=b\n\nOnly text\n",
    b"Content-Type: multipart/mixed; boundary=b\n\n--b\n"
    b"Content-Type: multipart/alternative; boundary=b\n\n" + PART + b"--b--\n" + PART + b"--b--\n",
    b"Content-Type: multipart/mixed; boundary=b\nContent-Transfer-Encoding: base64\n\n"
    + base64.encodebytes(PART + b"--b--\n"),
    b"Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n"
    + base64.encodebytes(b"Subject: Inside\n\nCaf\xc3\xa9\n"),
]


def own_mail() -> Iterator[tuple[str, bytes]]:
    for number, entity in enumerate(ENTITIES):
        for newline in (b"\n", b"\r\n"):
            raw = TOP + FIELDS[number % len(FIELDS)] + entity
            yield f"sample {number}, {newline!r}", raw.replace(b"\n", newline)


def squeeze(text: object) -> str:
    # Python gives raw UTF-8 in a field as surrogate escapes.
    raw = str(text or "").encode(errors="surrogateescape")
    return " ".join(raw.decode(errors="replace").split())


def person(name: str | None, address: str) -> tuple[str, str]:
    """Parsers differ in quoting an address, and Python puts spaces between encoded words."""
    return squeeze(name).replace(" ", ""), squeeze(address).replace('"', "").replace("\\", "")


def leaf(media: str, name: str | None, text: str | None, sha256: str) -> tuple[str, str, str]:
    # Parsers differ in whether they open a status part or a fragment.
    content = "" if media.startswith("message/") else sha256 if text is None else squeeze(text)
    return media, squeeze(name), content


def read_with_tool(tool: str, raw: bytes) -> Facts:
    done = subprocess.run([tool, "json", "-"], input=raw, capture_output=True, check=True)
    mail = json.loads(done.stdout.splitlines()[0])
    facts: Facts = {"subject": squeeze(mail["subject"])}
    for field in ("from", "to", "cc"):
        facts[field] = [person(it["name"], it["address"]) for it in mail[field]]
    leaves = [it for it in mail["entities"] if it["leaf"]]
    facts["leaves"] = [leaf(it["type"], it["filename"], it["text"], it["sha256"]) for it in leaves]
    return facts


def python_leaves(part: Message) -> Iterator[tuple[str, str, str]]:
    media, inside = part.get_content_type(), part.get_payload()
    opens = media.startswith("multipart/") or media in ("message/rfc822", "message/global")
    if opens and isinstance(inside, list):
        for child in inside:
            assert isinstance(child, Message)
            yield from python_leaves(child)
        return
    data = part.get_payload(decode=True)
    data = data if isinstance(data, bytes) else b""
    charset = part.get_content_charset("utf-8")
    text = data.decode(charset, "replace") if media.startswith("text/") else None
    yield leaf(media, part.get_filename(), text, hashlib.sha256(data).hexdigest())


def read_with_python(raw: bytes) -> Facts:
    mail = email.message_from_bytes(raw, policy=email.policy.default)
    facts: Facts = {"subject": squeeze(mail["subject"])}
    for field in ("from", "to", "cc"):
        addresses = mail[field].addresses if field in mail else []
        facts[field] = [person(it.display_name, it.addr_spec) for it in addresses]
    return facts | {"leaves": list(python_leaves(mail))}


def gmime_people(addresses: Any) -> Iterator[tuple[str, str]]:
    for it in map(addresses.get_address, range(addresses.length())):
        if isinstance(it, GMime.InternetAddressGroup):
            yield from gmime_people(it.get_members())
        else:
            yield person(it.get_name(), it.get_addr())


def gmime_leaves(part: Any) -> Iterator[tuple[str, str, str]]:
    if isinstance(part, GMime.Multipart):
        for index in range(part.get_count()):
            yield from gmime_leaves(part.get_part(index))
    elif isinstance(part, GMime.MessagePart):
        yield from gmime_leaves(part.get_message().get_mime_part())
    else:
        stream = GMime.StreamMem.new()
        if content := part.get_content():
            content.write_to_stream(stream)
        digest = hashlib.sha256(bytes(stream.get_byte_array())).hexdigest()
        text = (part.get_text() or "") if isinstance(part, GMime.TextPart) else None
        media = part.get_content_type().get_mime_type().lower()
        yield leaf(media, part.get_filename(), text, digest)


def read_with_gmime(raw: bytes) -> Facts:
    parser = GMime.Parser.new_with_stream(GMime.StreamMem.new_with_buffer(raw))
    mail = parser.construct_message(None)
    facts: Facts = {"subject": squeeze(mail.get_subject())}
    for field, addresses in ("from", mail.get_from()), ("to", mail.get_to()), ("cc", mail.get_cc()):
        facts[field] = list(gmime_people(addresses))
    return facts | {"leaves": list(gmime_leaves(mail.get_mime_part()))}


PEERS = {"Python": read_with_python, "GMime": read_with_gmime}


def differences(peer: str, raw: bytes, ours: Facts) -> list[str]:
    try:
        theirs = PEERS[peer](raw)
    except Exception as error:  # noqa: BLE001 (a peer fails on broken mail in many ways)
        return [repr(error)]
    differing = [key for key in ours if ours[key] != theirs[key]]
    return [f"{key}: {theirs[key]!r:.300}, not {ours[key]!r:.300}" for key in differing]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", help="the path of the built mimewright tool")
    parser.add_argument("folders", nargs="*", type=Path, help="folders of real mail")
    arguments = parser.parse_args()
    paths = sorted(path for folder in arguments.folders for path in folder.rglob("*.eml"))
    mail = ((str(it), it.read_bytes()) for it in paths) if paths else own_mail()

    counts: Counter[str] = Counter()
    for name, raw in mail:
        command = [arguments.tool, "repair", "-"]
        done = subprocess.run(command, input=raw, capture_output=True, check=False)
        if done.returncode != 0 or done.stdout == raw:
            counts["with an error left" if done.returncode else "sound"] += 1
            continue
        counts["repaired"] += 1
        ours = read_with_tool(arguments.tool, raw)
        for peer in PEERS:
            counts[f"{peer} differed before"] += bool(differences(peer, raw, ours))
            found = differences(peer, done.stdout, ours)
            counts[f"{peer} differs after"] += bool(found)
            for difference in found:
                print(f"{name}, {peer}, {difference}")
    print(dict(counts))
    is_all_repaired = paths or counts["repaired"] == len(list(own_mail()))
    sys.exit(not is_all_repaired or any(counts[f"{peer} differs after"] for peer in PEERS))


if __name__ == "__main__":
    main()
