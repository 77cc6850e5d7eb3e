#!/usr/bin/python3
"""Checks that each word which Chromium shows of generated HTML, on any screen, is in `text()`."""

import argparse
import itertools
import json
import random
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from page import DEADLINE_SECONDS, Browser, chromium


def items(text: str, separator: str = "|") -> list[str]:
    return [it.strip() for it in text.split(separator) if it.strip()]


TAGS = items(
    """div p span b i a font td tr table tbody caption li ul h1 h2 dd dt center blockquote pre
    form button select label s del sup nobr o:p kbd svg math fieldset object ruby rt
    section details summary marquee""",
    " ",
)
PIECES = items(
    """<br> <hr> <img> <input> <col> <table><tr><td> </td><td> </tr><tr><td> </td></tr></table>
    <style>WORD</style> <title>WORD</title> <script>WORD</script> <textarea>WORD</textarea>
    <svg><style><p>WORD</p></style></svg> <svg><text>WORD</text></svg> <template>WORD</template>
    <select><option>WORD</option></select> <!--WORD--> </body> <svg/>""",
    " ",
)
HIDING = items("""display:none|DISPLAY : None !important|visibility:hidden|opacity:0|height:0;overflow:hidden
    |max-height:0px;overflow:hidden""")
OTHERS = items(r"""color:red|/*;display:none;*/|font-family:'a;display:none;'|background:url(a;display:none;)
    |font-family:&quot;a;display:none;&quot;|display:block!important|display:block|display:inline
    |display:inline-block|display:table-cell|display:table|display:contents|display:flex
    |display:none x|d\69splay:block|display/**/:block|display:var(--a,block)|all:initial|x:(|x:{;|/*
    |visibility:visible|visibility:initial|opacity:1|opacity:0.5|min-height:40px|padding:9px
    |padding:0 9px|height:auto|height:0%|max-height:none|overflow:visible|position:absolute
    |float:left|mso-hide:all|text-decoration:line-through""")
SELECTORS = items(r""".m|#k|div|*|span.m|body .m|p>.m|td[class=m]|[class~="m"]|[hidden]|:is(.m)|.M|.\6d|.x,.m
    |.m *""")
GROUPS = ["%s", "%s", "@media (max-width:500px){%s}", "@layer a{%s}", "body{%s}", "<!-- %s -->"]
WIDTHS = [390, 1200]

# innerText knows nothing of opacity and clipping, so the words that those hide are taken from it.
# So is source code, which a rule such as `*{display:block}` shows.
SHOWN = """(documents, widths) => documents.map(html => {
    const frame = document.body.appendChild(document.createElement("iframe"));
    const page = frame.contentDocument;
    page.write(html);
    page.close();
    const style = it => frame.contentWindow.getComputedStyle(it);
    const isUnseen = element => {
        if (element.matches("style, script, title")) return true;
        if (style(element).visibility != "visible") return true;
        for (let it = element, isPlaced = false; it; it = it.parentElement) {
            const { opacity, display, overflowY, position } = style(it);
            const isBox = !["inline", "contents", "ruby", "ruby-text"].includes(display);
            if (display == "none" || opacity == "0" && display != "contents") return true;
            if (isBox && !isPlaced && overflowY == "hidden" && !it.clientHeight) return true;
            isPlaced ||= position == "absolute";
        }
    };
    const words = widths.flatMap(width => {
        frame.width = width;
        frame.offsetWidth;
        let text = page.documentElement.innerText;
        const nodes = page.createTreeWalker(page, NodeFilter.SHOW_TEXT);
        while (nodes.nextNode()) {
            const { data, parentElement } = nodes.currentNode;
            for (const word of isUnseen(parentElement) && data.match(/w\\d+x/g) || [])
                text = text.replace(word, "");
        }
        return text.match(/w\\d+x/g) || [];
    });
    frame.remove();
    return words;
})"""


def style(rng: random.Random) -> str:
    chosen = [rng.choice(rng.choice([HIDING, OTHERS])) for _ in range(rng.randint(1, 3))]
    return ";".join(chosen)


def start_tag(rng: random.Random, name: str) -> str:
    attributes = [
        (0.45, f' style="{style(rng)}"'),
        (0.1, " hidden"),
        (0.3, " class=m"),
        (0.1, " id=k"),
    ]
    return f"<{name}{''.join(text for chance, text in attributes if rng.random() < chance)}>"


def sheet(rng: random.Random) -> str:
    block = rng.choice(OTHERS) + rng.choice(["", "!important"])
    rule = f"{rng.choice(SELECTORS)}{{{block}}}"
    return f"<style>{rng.choice(GROUPS) % rule}</style>"


def pieces(rng: random.Random) -> Iterator[str]:
    """Elements that mostly nest, with some end tags missing or stray."""
    yield rng.choice(["", "<!doctype html>"])
    open_names: list[str] = []
    for _ in range(rng.randint(2, 14)):
        kind = rng.random()
        if kind < 0.5:
            open_names.append(rng.choice(TAGS[: rng.choice([10, len(TAGS)])]))
            yield start_tag(rng, open_names[-1])
        elif kind < 0.75 and open_names:
            yield f"</{open_names.pop(rng.choice([-1, -1, rng.randrange(len(open_names))]))}>"
        elif kind < 0.8:
            yield f"</{rng.choice(TAGS)}>"
        else:
            yield sheet(rng) if kind < 0.9 else rng.choice(PIECES)
        yield rng.choice([" WORD ", " WORD ", ""])


def document(rng: random.Random) -> str:
    numbers = itertools.count()
    return re.sub("WORD", lambda _: f"w{next(numbers)}x", "".join(pieces(rng)))


def shown_words(browser: Browser, documents: list[str]) -> Iterator[set[str]]:
    target = browser.call("Target.createTarget", url="about:blank")["targetId"]
    tab = browser.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
    for start in range(0, len(documents), 100):
        call = f"({SHOWN})({json.dumps(documents[start : start + 100])}, {WIDTHS})"
        answer = browser.call("Runtime.evaluate", tab, expression=call, returnByValue=True)
        yield from map(set, answer["result"]["value"])


def texts(tool: Path, documents: list[str]) -> list[str]:
    head = "From a@example.com Tue Mar 12 09:15:00 2024\nContent-Type: text/html\n\n"
    mbox = "".join(f"{head}{html}\n\n" for html in documents)
    lines = subprocess.check_output([tool, "json", "-"], input=mbox.encode()).splitlines()
    return [json.loads(line)["text"] for line in lines]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=Path, help="the mimewright binary")
    parser.add_argument("--count", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("Chromium took too long"))
    signal.alarm(DEADLINE_SECONDS)
    rng = random.Random(args.seed)
    documents = [document(rng) for _ in range(args.count)]
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        chromium(Path(folder)) as browser,
    ):
        shown = list(shown_words(browser, documents))
    failures = hidden = left_out = 0
    for html, words, text in zip(documents, shown, texts(args.tool, documents), strict=True):
        if lost := sorted(word for word in words if word not in text):
            failures += 1
            print("lost", *lost, "of", html)
        unseen = set(re.findall(r"w\d+x", html)) - words
        hidden += len(unseen)
        left_out += sum(word not in text for word in unseen)
    print(f"{failures} of {len(documents)} documents lose a word")
    print(f"{left_out} of {hidden} hidden words are left out")
    # Showing everything would lose no word either.
    sys.exit(failures > 0 or left_out * 2 < hidden)


if __name__ == "__main__":
    main()
