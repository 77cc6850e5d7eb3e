#!/usr/bin/env python3
"""Times the tool beside mblaze, and on two cores beside one. Prints a Markdown table.

Usage: benches/tool.py MIMEWRIGHT FOLDER

FOLDER holds a file for each message, and no subfolders. Needs Linux, two cores and mblaze.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROUNDS = 21
START_ROUNDS = 501
SMALL_MAIL = Path(__file__).resolve().parent.parent / "fixtures" / "plain.eml"

Command = list[str | Path]
Contender = Callable[[], float]


def pipeline(cores: list[int], *commands: Command) -> Contender:
    """Gives the seconds that the commands take on these cores, each feeding the next."""

    def run() -> float:
        os.sched_setaffinity(0, cores)
        processes: list[subprocess.Popen[bytes]] = []
        start = time.perf_counter()
        for command in commands:
            stdin = processes[-1].stdout if processes else subprocess.DEVNULL
            stdout = subprocess.DEVNULL if command is commands[-1] else subprocess.PIPE
            processes.append(
                subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL)
            )
        for process in reversed(processes):
            process.communicate()
        seconds = time.perf_counter() - start
        if any(process.returncode for process in processes):
            sys.exit(f"this failed: {commands}")
        return seconds

    return run


def side_by_side(runs: list[Contender]) -> Contender:
    """Runs that share nothing show the most that further cores can give on this machine."""

    def run() -> float:
        with ThreadPoolExecutor(len(runs)) as pool:
            started = [pool.submit(it) for it in runs]
        return max(it.result() for it in started) / len(runs)

    return run


def row(work: str, ours: Contender, name: str, other: Contender, rounds: int = ROUNDS) -> None:
    """The two take turns, so that both meet the same machine. The first round fills the caches."""
    times = [(ours(), other()) for _ in range(rounds + 1)][1:]
    our_ms, other_ms = (1000 * statistics.median(column) for column in zip(*times))
    print(f"| {work} | {our_ms:.1f} | {name} | {other_ms:.1f} | {other_ms / our_ms:.2f}× |")


def main() -> None:
    cores = sorted(os.sched_getaffinity(0))
    if len(sys.argv) != 3 or len(cores) < 2:
        sys.exit(__doc__)
    tool, folder = sys.argv[1:]
    one, two = cores[:1], cores[:2]
    with tempfile.TemporaryDirectory() as scratch:
        maildir, mbox = Path(scratch, "Maildir"), Path(scratch, "all.mbox")
        for kind, store in [("maildir", maildir), ("mbox", mbox)]:
            pipeline(two, [tool, "convert", folder, "--to", kind, "-o", store])()
        # Without a sequence file, mblaze warns.
        os.environ["MBLAZE"] = scratch
        Path(scratch, "seq").touch()
        os.sync()

        print("| Work | ms | Beside | ms | Our speed |\n|---|--:|---|--:|--:|")
        for name, store in [("a folder", Path(folder)), ("a Maildir", maildir)]:
            mscan = pipeline(two, ["mlist", store], ["mscan"])
            row(f"`list` of {name}", pipeline(two, [tool, "list", store]), "`mscan`", mscan)
        for name, store in [("a folder", Path(folder)), ("an mbox", mbox)]:
            json: Command = [tool, "json", store]
            row(f"`json` of {name}", pipeline(two, json), "One core", pipeline(one, json))
        runs = [pipeline([core], [tool, "json", mbox]) for core in two]
        row("The same, as a run on each core, per run", side_by_side(runs), "One core", runs[0])
        show = pipeline(two, [tool, "show", SMALL_MAIL])
        mshow = pipeline(two, ["mshow", SMALL_MAIL])
        row("`show` of a small mail", show, "`mshow`", mshow, START_ROUNDS)


if __name__ == "__main__":
    main()
