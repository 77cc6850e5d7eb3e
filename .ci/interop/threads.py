#!/usr/bin/python3
"""Checks that `examples/imap_thread` answers THREAD REFERENCES as Dovecot does.

It generates conversations, or takes the files given. Needs Debian's dovecot-imapd.
"""

import argparse
import os
import random
import re
import subprocess
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from dovecot import mailbox_of

START = datetime(2024, 5, 3, tzinfo=UTC)
REPLIES = ["Re: {}", "Re: {}", "RE:  {}", "Re[2]: {}", "[plots] Re: {}", "Fwd: {}", "{} (fwd)", "[Fwd: {}]", "{}", ""]
TOPICS = ["Plan {}", "PLAN {}", "[plots] Plan {}", "=?utf-8?q?Caf=C3=A9?= {}", "=?iso-8859-1?q?CAF=C9?= {}"]


def conversation(number: int, dice: random.Random) -> Iterator[tuple[str, datetime]]:
    """Headers with their times. Some are lost or repeated, and some cite less than they should."""
    subject = dice.choice(TOPICS).format(dice.randrange(200))
    paths: list[list[str]] = []
    for index in range(dice.choice([1, 2, 4, 8, 16])):
        ancestors = dice.choice(paths[-4:]) if paths else []
        paths.append([*ancestors, f"<{number}.{index}@example.com>"])
        zone = timezone(timedelta(hours=dice.randint(-8, 9)))
        time = (START + timedelta(minutes=dice.randrange(5000))).astimezone(zone)
        cited = dice.choices([ancestors, ancestors[-2:], []], [6, 1, 1])[0]
        fields = {
            "Message-ID": paths[-1][-1],
            "Date": format_datetime(time),
            "Subject": dice.choice(REPLIES).format(subject) if ancestors else subject,
            "In-Reply-To": "".join(ancestors[-1:]),
            "References": "\n ".join(cited),
        }
        header = "".join(f"{name}: {it}\n" for name, it in fields.items() if it and dice.random() > 0.04)
        yield from [(header, time)] * dice.choices([0, 1, 2], [15, 82, 3])[0]


def generated(folder: Path, seed: int) -> list[Path]:
    dice = random.Random(seed)
    mails = [mail for number in range(400) for mail in conversation(number, dice)]
    dice.shuffle(mails)
    files = [folder / f"{number}.eml" for number in range(len(mails))]
    for file, (header, time) in zip(files, mails):
        file.write_text(f"From: kim@example.com\n{header}\nHello.\n")
        os.utime(file, (time.timestamp(), time.timestamp()))
    return files


def threads_in(response: bytes) -> list[str]:
    found = re.search(r"^\* THREAD (.*\))", response.decode(), re.MULTILINE)
    if found is None:
        sys.exit(f"no threads in {response!r}")
    threads: list[str] = []
    depth = 0
    for character in found[1]:
        threads += [""] * (depth == 0)
        threads[-1] += character
        depth += {"(": 1, ")": -1}.get(character, 0)
    return threads


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("built", type=Path, help="the folder of the built binaries")
    parser.add_argument("files", type=Path, nargs="*", help="messages; by default generated ones")
    parser.add_argument("--seed", type=int, default=5256)
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        files = arguments.files or generated(Path(folder), arguments.seed)
        ours = threads_in(subprocess.check_output([arguments.built / "examples/imap_thread", *files]))
        with mailbox_of(files) as run:
            theirs = threads_in(run(["b THREAD REFERENCES UTF-8 ALL"]))
    for name, these, others in [("ours", ours, theirs), ("Dovecot's", theirs, ours)]:
        for thread in sorted(set(these) - set(others)):
            print(f"only {name}: {thread}")
    print(f"{len(set(ours) & set(theirs))} of {len(theirs)} threads of {len(files)} messages agree with Dovecot")
    sys.exit(0 if ours == theirs else "the threads or their order differ")


if __name__ == "__main__":
    main()
