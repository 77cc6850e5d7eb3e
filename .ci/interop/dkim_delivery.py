#!/usr/bin/python3
"""Checks with dkimpy that the mail of the dkim example still verifies once it is delivered.

Needs openssl, and Debian's python3-aiosmtpd and python3-dkim. No DNS is asked.
"""

import argparse
import asyncio
import base64
import subprocess
import sys
import tempfile
from pathlib import Path

import dkim  # type: ignore[import-not-found]
from smtp_delivery import deliver

RECORD_NAME = b"news._domainkey.example.com."


def verifies(message: bytes, public_key: bytes) -> bool:
    def look_up(name: bytes, timeout: int = 0) -> bytes | None:
        return b"v=DKIM1; p=" + base64.b64encode(public_key) if name == RECORD_NAME else None

    return bool(dkim.verify(message, dnsfunc=look_up))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", help="the path of the built dkim example")
    example = parser.parse_args().example
    with tempfile.TemporaryDirectory() as folder:
        key = str(Path(folder, "key.pem"))
        subprocess.run(["openssl", "genrsa", "-out", key, "2048"], check=True, capture_output=True)
        export = ["openssl", "pkey", "-in", key, "-pubout", "-outform", "DER"]
        public_key = subprocess.check_output(export)
        _, [arrived] = asyncio.run(deliver(example, key))

    message = arrived.original_content
    if arrived.mail_from != "bounces+kim@example.com":
        sys.exit(f"the envelope sender is {arrived.mail_from}")
    if not verifies(message, public_key):
        sys.exit(f"the signature does not verify: {message!r}")
    for word in (b"weeds", b"/leave/"):
        if verifies(message.replace(word, word.upper()), public_key):
            sys.exit(f"the signature does not cover {word!r}")
    print("the DKIM signature verifies, and fails once the body or a field is changed")


if __name__ == "__main__":
    main()
