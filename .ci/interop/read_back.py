#!/usr/bin/python3
"""Checks that Python's `email` and GMime read what `mimewright compose` writes as it was given.

Needs Debian's python3-gi and gir1.2-gmime-3.0.
"""

import argparse
import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from letters import Letter, letter
from peers import known_fault, read_with_gmime, read_with_python

PEERS = {"Python": read_with_python, "GMime": read_with_gmime}
TRANSPORTS = ["7bit", "8bit", "utf8"]


def mailbox(name: str, address: str) -> str:
    escaped = name.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}" <{address}>'


def compose(tool: str, given: Letter, transport: str) -> bytes:
    command = [tool, "compose", f"--transport={transport}", f"--subject={given.subject}"]
    command.append(f"--from={mailbox(*given.people[0])}")
    command += [f"--to={mailbox(*person)}" for person in given.people[1:]]
    inputs = [("text", "text", given.text.encode())]
    if given.html is not None:
        inputs.append(("html", "html", given.html.encode()))
    inputs += [("attach", name, content) for name, content in given.files]
    with TemporaryDirectory() as folder:
        for flag, name, content in inputs:
            path = Path(folder, name)
            path.write_bytes(content)
            command.append(f"--{flag}={path}")
        return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", help="the path of the built mimewright tool")
    parser.add_argument("--count", type=int, default=1000, help="how many messages to check")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first message")
    arguments = parser.parse_args()

    differences = 0
    excused: Counter[str] = Counter()
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        given, transport = letter(Random(seed)), TRANSPORTS[seed % len(TRANSPORTS)]
        raw = compose(arguments.tool, given, transport)
        for peer, read in PEERS.items():
            found = read(raw)
            for key, value in vars(given).items():
                if value == vars(found)[key]:
                    continue
                if key == "people" and (fault := known_fault(peer, raw, given, found)):
                    excused[fault] += 1
                    continue
                differences += 1
                print(f"seed {seed}, {transport}, {peer}, {key}:")
                print(f"  given {value!r}\n  read  {vars(found)[key]!r}")
    for fault, count in excused.items():
        print(f"{count} messages: {fault}")
    print(f"{arguments.count} messages, {differences} unexplained differences")
    sys.exit(differences > 0)


if __name__ == "__main__":
    main()
