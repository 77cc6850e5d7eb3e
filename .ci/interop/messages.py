"""The arguments of the checks that run an example on each of some messages."""

import argparse
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("built", type=Path, help="the folder of the built binaries")
    parser.add_argument(
        "files",
        type=Path,
        nargs="*",
        default=sorted(FIXTURES.glob("*.eml")),
        help="messages; by default the fixtures",
    )
    return parser
