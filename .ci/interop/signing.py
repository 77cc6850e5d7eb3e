#!/usr/bin/python3
"""Checks `examples/smime` and `examples/pgp` against openssl and gpg, both ways, on each fixture.

Needs Debian's openssl and gnupg. Keys are made anew in a temporary folder, and no key is fetched.
"""

import email
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from messages import argument_parser

USER = "zoe@example.com"
# All that a relay likes to change: 8-bit text, blanks at line ends, and lines like an mbox's.
FRAGILE = (
    "From: zoe@example.com\nSubject: Fragile\nMIME-Version: 1.0\n"
    "Content-Type: multipart/mixed; \n \n boundary=b\n\nFrom the preamble \n--b \n"
    "Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n"
    "Grüße \nFrom here\n-- \nZoë\t\n--b\n"
    "Content-Type: message/rfc822\n\nSubject: Inner \n\nFrom within \n--b--\n"
).encode()
THEIR_CONTENT = b"Content-Type: text/plain\r\n\r\nAgreed.\r\n"
Check = tuple[str, bool]


def with_lf(raw: bytes) -> bytes:
    return raw.replace(b"\r\n", b"\n")


def with_crlf(raw: bytes) -> bytes:
    return with_lf(raw).replace(b"\n", b"\r\n")


def relayed(raw: bytes) -> bytes:
    """The message after a relay has trimmed blanks, quoted `From ` lines and saved it with LF."""
    header, body = with_lf(raw).split(b"\n\n", 1)
    return header + b"\n\n" + re.sub(rb"(?m)^From ", b">From ", re.sub(rb"(?m)[ \t]+$", b"", body))


ROUTES: dict[str, Callable[[bytes], bytes]] = {"as built": bytes, "relayed": relayed}


def signed_part(raw: bytes) -> bytes:
    """The first part of a multipart/signed, found without the library."""
    boundary = email.message_from_bytes(raw).get_boundary("").encode()
    return with_crlf(raw).split(b"\r\n--" + boundary + b"\r\n")[1]


def second_part(raw: bytes) -> bytes:
    return email.message_from_bytes(raw).get_payload(1).get_payload(decode=True)


def changed(raw: bytes) -> bytes:
    """A signed message with one letter of its signed part in the other case."""
    boundary = email.message_from_bytes(raw).get_boundary("").encode()
    at = raw.index(b"--" + boundary) + len(boundary) + 2
    at += re.search(rb"[A-Za-z]", raw[at:]).start()
    return raw[:at] + raw[at : at + 1].swapcase() + raw[at + 1 :]


def leaves(raw: bytes | None) -> list[bytes]:
    parts = [it for it in email.message_from_bytes(raw or b"").walk() if not it.is_multipart()]
    return [with_lf(it.get_payload(decode=True) or b"") for it in parts]


def multipart(subtype: str, parameters: str, *parts: bytes) -> bytes:
    header = f"From: {USER}\r\nContent-Type: multipart/{subtype}; boundary=p; {parameters}\r\n"
    return b"\r\n--p\r\n".join([header.encode(), *parts]) + b"\r\n--p--\r\n"


class Programs:
    """The examples, openssl and gpg, with keys in the folder `home`."""

    def __init__(self, built: Path, home: Path) -> None:
        self.examples, self.home = built.resolve() / "examples", home

    def run(self, command: str, given: bytes | None = b"") -> bytes | None:
        """The output of a command, or None if it fails."""
        name, *arguments = command.split()
        if name == "gpg":
            arguments = ["--batch", "--disable-dirmngr", *arguments]
        done = subprocess.run(
            [self.examples / name if name in ("smime", "pgp") else name, *arguments],
            input=given or b"",
            capture_output=True,
            cwd=self.home,
            env={**os.environ, "GNUPGHOME": str(self.home)},
        )
        return done.stdout if done.returncode == 0 else None

    def must(self, command: str, given: bytes | None = b"") -> bytes:
        output = self.run(command, given)
        if output is None:
            raise RuntimeError(f"`{command}` failed")
        return output

    def make_keys(self) -> str:
        """Makes certificates and an OpenPGP key, and gives that key's fingerprint."""
        for name in ["own", "other"]:
            subject = f"-subj /CN={name} -keyout {name}.key -out {name}.pem"
            self.must(f"openssl req -x509 -newkey rsa:2048 -nodes -days 1 {subject}")
        self.must(f"gpg --passphrase= --quick-generate-key {USER} future-default")
        return re.findall(r"fpr:+(\w+)", self.must("gpg --with-colons --list-keys").decode())[0]

    def openssl_verifies(self, raw: bytes) -> bool:
        return self.run("openssl cms -verify -CAfile own.pem", raw) is not None

    def gpg_verifies(self, raw: bytes) -> bool:
        (self.home / "signature").write_bytes(second_part(raw))
        return self.run("gpg --verify signature -", signed_part(raw)) is not None


def check_ours(programs: Programs, fingerprint: str, raw: bytes) -> Iterator[Check]:
    run, must = programs.run, programs.must
    for sign, verify, peer_verifies in [
        ("smime sign own.pem own.key", "smime verify own.pem", programs.openssl_verifies),
        (f"pgp sign {USER}", f"pgp verify {fingerprint}", programs.gpg_verifies),
    ]:
        signed = must(sign, raw)
        yield f"{sign}: the content is the same", leaves(signed_part(signed)) == leaves(raw)
        for route, send in ROUTES.items():
            yield f"{sign}, {route}: the peer verifies", peer_verifies(send(signed))
            yield f"{sign}, {route}: we verify", run(verify, send(signed)) is not None
        yield f"{sign}: the peer notices a change", not peer_verifies(changed(signed))
        yield f"{sign}: we notice a change", run(verify, changed(signed)) is None

    subject = email.message_from_bytes(with_lf(raw))["Subject"]
    for encrypt, decrypt, peer, ciphertext in [
        ("smime encrypt own.pem", "smime decrypt own.pem own.key", "openssl cms -decrypt -inkey own.key", bytes),
        (f"pgp encrypt {USER}", "pgp decrypt", "gpg --decrypt", second_part),
    ]:
        encrypted = must(encrypt, raw)
        for route, send in ROUTES.items():
            plain = run(peer, ciphertext(send(encrypted)))
            yield f"{encrypt}, {route}: the peer decrypts", leaves(plain) == leaves(raw)
        opened = must(decrypt, relayed(encrypted))
        yield f"{encrypt}: we decrypt", leaves(opened) == leaves(raw)
        found = email.message_from_bytes(with_lf(opened))["Subject"]
        yield f"{encrypt}: the outer fields stay", str(found) == str(subject)


def check_theirs(programs: Programs, fingerprint: str) -> Iterator[Check]:
    run, must = programs.run, programs.must
    signature = must(f"gpg --armor --detach-sign --local-user {USER}", THEIR_CONTENT)
    pgp_signed = multipart(
        "signed",
        'micalg=pgp-sha512; protocol="application/pgp-signature"',
        THEIR_CONTENT,
        b"Content-Type: application/pgp-signature\r\n\r\n" + signature,
    )
    sign = "-sign -signer own.pem -inkey own.key"
    for name, verify, signed in [
        ("openssl cms", "smime verify own.pem", must(f"openssl cms {sign}", THEIR_CONTENT)),
        ("openssl smime", "smime verify own.pem", must(f"openssl smime {sign}", THEIR_CONTENT)),
        ("gpg", f"pgp verify {fingerprint}", pgp_signed),
    ]:
        for save in [bytes, with_lf, with_crlf]:
            yield f"{name}, {save.__name__}: we verify", run(verify, save(signed)) is not None
        yield f"{name}: we notice a change", run(verify, changed(signed)) is None
    for form in ["-nodetach", "-nodetach -stream"]:
        opaque = must(f"openssl cms {sign} {form}", THEIR_CONTENT)
        yield f"{form}: we verify", run("smime verify own.pem", opaque) is not None
        yield f"{form}: another signer fails", run("smime verify other.pem", opaque) is None
    yield "another fingerprint fails", run(f"pgp verify {'0' * 40}", pgp_signed) is None

    inner = must(f"openssl cms {sign}", THEIR_CONTENT)
    for cipher in ["-aes-128-cbc", "-aes-256-gcm", "-aes-256-cbc -stream"]:
        encrypted = must(f"openssl cms -encrypt -subject Plan {cipher} own.pem", inner)
        opened = must("smime decrypt own.pem own.key", encrypted)
        yield f"{cipher}: we decrypt", b"Subject: Plan" in opened and b"Agreed." in opened
        yield f"{cipher}: we verify what is inside", run("smime verify own.pem", opened) is not None
    armored = must(f"gpg --armor --encrypt --recipient {fingerprint}", pgp_signed)
    encrypted = multipart(
        "encrypted",
        'protocol="application/pgp-encrypted"',
        b"Content-Type: application/pgp-encrypted\r\n\r\nVersion: 1\r\n",
        b"Content-Type: application/octet-stream\r\n\r\n" + armored,
    )
    opened = must("pgp decrypt", encrypted)
    yield "gpg: we decrypt, and verify inside", run(f"pgp verify {fingerprint}", opened) is not None


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    messages = {"fragile": FRAGILE} | {str(file): file.read_bytes() for file in arguments.files}

    with TemporaryDirectory() as home:
        programs = Programs(arguments.built, Path(home))
        try:
            fingerprint = programs.make_keys()
            checks = list(check_theirs(programs, fingerprint))
            for name, raw in messages.items():
                checks += [(f"{name}: {it}", ok) for it, ok in check_ours(programs, fingerprint, raw)]
        finally:
            # This ends the agent of the temporary home, and no other.
            programs.run(f"gpgconf --homedir {home} --kill gpg-agent")
    failed = [name for name, passed in checks if not passed]
    print(*failed, f"signing: {len(checks) - len(failed)} passed, {len(failed)} failed", sep="\n")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
