#!/usr/bin/python3
"""Checks that Python's `email` reads the reports that `examples/report` builds for each fixture."""

import email
import email.policy
import subprocess
import sys
from email.message import EmailMessage

from messages import argument_parser

SENDER, RECIPIENT = "zoe@example.com", "kim@example.org"
STATUS = {
    "delivery-status": {
        "Reporting-MTA": "dns; mx.example.org",
        "Final-Recipient": f"rfc822; {RECIPIENT}",
        "Action": "failed",
        "Status": "5.1.1",
        "Diagnostic-Code": "smtp; 550 5.1.1 No such user",
    },
    "disposition-notification": {
        "Final-Recipient": f"rfc822; {RECIPIENT}",
        "Disposition": "manual-action/MDN-sent-manually; displayed",
    },
}


def faults(report: EmailMessage, kind: str) -> list[str]:
    text, status, *returned = report.get_payload()
    fields = {name: str(value) for group in status.get_payload() for name, value in group.items()}
    checks = {
        "type": report.get_content_type() == "multipart/report",
        "report-type": report.get_param("report-type") == kind,
        "To": report["To"].addresses[0].addr_spec == SENDER,
        "text": RECIPIENT in text.get_content(),
        "status type": status.get_content_type() == f"message/{kind}",
        "status fields": STATUS[kind].items() <= fields.items(),
        "returned part": len(returned) == (kind == "delivery-status"),
        "defects": not any(it.defects for it in [report, text, *status.walk()]),
    }
    return [name for name, passed in checks.items() if not passed]


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()

    passed = failed = 0
    for file in arguments.files:
        original = file.read_bytes()
        runs = [("delivery-status", ["bounce", SENDER, RECIPIENT], original)]
        if b"message/disposition-notification" not in original:
            request = f"Disposition-Notification-To: {SENDER}\n".encode()
            runs.append(("disposition-notification", ["receipt", RECIPIENT], request + original))
        for kind, words, given in runs:
            command = [arguments.built / "examples/report", *words]
            raw = subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout
            found = faults(email.message_from_bytes(raw, policy=email.policy.default), kind)
            passed, failed = passed + (not found), failed + bool(found)
            if found:
                print(f"{file}, {kind}: wrong {', '.join(found)}")
    print(f"reports: {passed} passed, {failed} failed")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
