"""Seeded messages with awkward names, subjects, file names and bodies."""

from dataclasses import dataclass
from random import Random

WORDS = [
    *("a", "Kim", "Roe,", "Dr.", "O'Neil", "(note)", "<b>", "a@b", "x;y", "k:v", "[1]", "50%"),
    *('"quoted"', "back\\slash", "under_score", "a=b", "why?", "%41", "*", "=?", "?="),
    *("Grüße", "Jörg", "Łódź", "Привет", "Ελλάδα", "日本語のテキスト", "שלום", "e\u0301", "🎉🎉🎉"),
    *("=?utf-8?q?a?=", "w" * 90, "é" * 50),
]
LINES = ["", ".", "..", "From here", "--", "-- ", "--=_", "=20", "end \t", "x" * 1200, "é" * 700]
EXTENSIONS = [".pdf", ".txt", ".csv", ".png", ".tar.gz", ""]


@dataclass(frozen=True)
class Letter:
    """What a message says, as it was given or as a peer read it."""

    subject: str
    people: list[tuple[str, str]]
    """The name and address of the author, and then of each recipient."""
    text: str
    html: str | None
    files: list[tuple[str, bytes]]


def phrase(random: Random, most: int) -> str:
    return " ".join(random.choices(WORDS, k=random.randint(1, most)))


def body(random: Random) -> str:
    lines = [
        random.choice(LINES) if random.random() < 0.3 else phrase(random, 8)
        for _ in range(random.randint(1, 8))
    ]
    return "\n".join(lines) + random.choice(["", "\n", "\n\n"])


def file(random: Random, number: int) -> tuple[str, bytes]:
    # File systems allow a name 255 bytes.
    stem = phrase(random, 4).encode()[:230].decode(errors="ignore")
    content = random.choice([random.randbytes(random.randrange(400)), body(random).encode(), b""])
    return f"{stem}{number}{random.choice(EXTENSIONS)}", content


def letter(random: Random) -> Letter:
    def person(number: int) -> tuple[str, str]:
        return phrase(random, 3), f"person{number}@example.com"

    return Letter(
        subject=phrase(random, 12).replace(" ", "  ", random.choice([0, 0, 1])),
        people=[person(number) for number in range(random.randint(2, 5))],
        text=body(random),
        html=f"<p>{body(random)}</p>" if random.random() < 0.5 else None,
        files=[file(random, number) for number in range(random.randrange(3))],
    )
