#!/usr/bin/python3
"""Checks in Chromium that the page of a hostile mail shows the mail, and does nothing else."""

import argparse
import base64
import json
import os
import re
import shutil
import signal
import socketserver
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path
from typing import Any, BinaryIO

HOSTILE = Path(__file__).with_suffix(".html")
TEXTS = ["The tomatoes are ripe.", "Come and fetch some."]
GIF = base64.b64decode("R0lGODlhAQABAIAAAACAAAAAACwAAAAAAQABAAACAkQBADs=")
MARKUP = "<img src=x onerror='window.ran=1'>"
# Long enough for the hostile mail's refresh, which comes a second after it has loaded.
SETTLING_SECONDS = 2
DEADLINE_SECONDS = 300
OBSERVE = """({
    text: document.body.innerText,
    has_image: [...document.images].some(it => it.alt == "leaf" && it.naturalWidth && it.width),
    ran: "ran" in window || !!document.querySelector("a[href^='javascript:' i], a[href^='data:text']"),
    header_height: document.querySelector("body > header")?.offsetHeight || 1,
})"""


class Server(socketserver.ThreadingTCPServer):
    """Notes each connection on loopback, with the path if one is asked for."""

    daemon_threads = True
    requests: list[str]


class Handler(socketserver.StreamRequestHandler):
    server: Server

    def handle(self) -> None:
        requests = self.server.requests
        requests.append("a connection")
        requests.extend(self.rfile.readline().decode().split()[1:2])
        self.wfile.write(b"HTTP/1.0 404 Not Found\r\n\r\n")


@dataclass
class Browser:
    """Chromium, driven through the pipes of its DevTools protocol."""

    commands: BinaryIO
    answers: BinaryIO
    count: int = 0

    def call(self, method: str, session: str | None = None, **params: Any) -> dict[str, Any]:
        self.count += 1
        command = {"id": self.count, "method": method, "params": params}
        command |= {"sessionId": session} if session else {}
        self.commands.write(json.dumps(command).encode() + b"\0")
        self.commands.flush()
        return self.wait_for("id", self.count)["result"]

    def wait_for(self, key: str, value: int | str) -> dict[str, Any]:
        while True:
            data = bytearray()
            while (byte := self.answers.read(1)) != b"\0":
                data += byte or sys.exit("Chromium ended early")
            if (answer := json.loads(data)).get(key) == value:
                return answer


@contextmanager
def chromium(folder: Path) -> Iterator[Browser]:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    flags = [
        "--headless",
        "--remote-debugging-pipe",
        f"--user-data-dir={folder / 'profile'}",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-gpu",
        "--hide-scrollbars",
        # The sandbox does not start for root.
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]
    # Chromium reads commands from descriptor 3, and answers on 4.
    shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
    command = [*shell, program or sys.exit("chromium is not on PATH; install it"), *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        try:
            yield Browser(process.stdin, process.stdout)
        finally:
            process.terminate()


@dataclass
class Seen:
    text: str
    has_image: bool
    ran: bool
    header_height: int
    header_picture: str
    requests: list[str]

    def faults(self, harmless: "Seen") -> set[str]:
        checks = {
            "hides its text": all(text in self.text for text in TEXTS),
            "hides its image": self.has_image,
            "runs a script": not self.ran,
            "makes a request": not self.requests,
            "takes a field for markup": self.text.count(MARKUP) >= 2,
            "alters the fields": self.header_picture == harmless.header_picture,
        }
        return {name for name, passed in checks.items() if not passed}


def look(browser: Browser, server: Server, file: Path, html: str) -> Seen:
    file.write_text(html, encoding="utf-8")
    server.requests = []
    target = browser.call("Target.createTarget", url="about:blank")["targetId"]
    tab = browser.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
    browser.call("Page.enable", tab)
    browser.call("Page.navigate", tab, url=file.as_uri())
    browser.wait_for("method", "Page.loadEventFired")
    facts = browser.call("Runtime.evaluate", tab, expression=OBSERVE, returnByValue=True)
    facts = facts["result"]["value"]
    clip = {"x": 0, "y": 0, "width": 700, "height": facts["header_height"], "scale": 1}
    picture = browser.call("Page.captureScreenshot", tab, clip=clip)["data"]
    time.sleep(SETTLING_SECONDS)
    browser.call("Target.closeTarget", targetId=target)
    return Seen(**facts, header_picture=picture, requests=server.requests)


def page(tool: Path, html: str, *flags: str) -> str:
    mail = EmailMessage()
    mail["From"] = f'"{MARKUP}" <zoe@example.com>'
    mail["To"] = "kim@example.org"
    mail["Subject"] = f"</title></h1>{MARKUP}"
    mail.set_content(html, subtype="html")
    mail.add_related(GIF, "image", "gif", cid="<leaf@example.com>")
    mail.add_attachment(MARKUP, subtype="html", filename=f'">{MARKUP}.html')
    command = [str(tool), "show", "--html", *flags, "-"]
    return subprocess.check_output(command, input=mail.as_bytes()).decode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=Path, help="the mimewright binary")
    tool = parser.parse_args().tool
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("Chromium took too long"))
    signal.alarm(DEADLINE_SECONDS)
    with (
        Server(("127.0.0.1", 0), Handler) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        chromium(Path(folder)) as browser,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_address[1]}"
        hostile = HOSTILE.read_text().replace("SERVER", address)
        safe = page(tool, hostile)
        without_policy, policies = re.subn('<meta http-equiv="Content-Security[^>]*>', "", safe)
        documents = {
            "harmless": page(tool, f"<img src={address}/image>"),
            "safe": safe,
            "without policy": without_policy,
            "remote": page(tool, hostile, "--remote-images"),
            "unsanitised": hostile,
        }
        file = Path(folder, "page.html")
        seen = {name: look(browser, server, file, html) for name, html in documents.items()}
    faults = {name: it.faults(seen["harmless"]) for name, it in seen.items()}
    paths = {it for it in seen["remote"].requests if it.startswith("/")}
    checks = {
        "the page has a policy": policies == 1,
        "the page is safe": not faults["safe"],
        "it is safe without its policy too": not faults["without policy"],
        "remote images load when asked for": "/image/pixel" in paths,
        "nothing else loads with them": not faults["remote"] & {"runs a script"}
        and all(re.match("/image/|/escaped|/base/", it) for it in paths),
        "the unsanitised HTML fails": faults["unsanitised"] >= {"runs a script", "makes a request"},
    }
    for name, passed in checks.items():
        print("ok  " if passed else "FAIL", name)
    if not all(checks.values()):
        sys.exit("\n".join(f"{name}: {faults[name]} {it.requests}" for name, it in seen.items()))


if __name__ == "__main__":
    main()
