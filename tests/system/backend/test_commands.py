# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The command line, as an operator meets it."""

import re
import shlex

import pytest

from backend.displif import listing
from kms.pixels import pattern_bytes
from tools.lab import CHECKOUT


def failure(dom0, arguments):
    result = dom0.run(f"transom {arguments}", check=False)
    assert result.stdout == "" and result.stderr.count("\n") == 1
    return result.returncode, result.stderr


@pytest.mark.parametrize("arguments, status, message", [
    ("frobnicate", 2, 'no command "frobnicate"; see `transom --help`'),
    ("list --jsn", 2, 'no option "--jsn"; see `transom list --help`'),
    ("screenshot guest", 2, "usage: transom screenshot [OPTION]... GUEST FILE.png"),
    ("serve --max-mapped lots", 2, '--max-mapped: "lots" is not a number'),
    ("serve --vnc-tcp 70000", 2, "a port from 1 to 65535"),
    ("list --runtime-dir /tmp/nowhere", 1, "start the daemon with"),
    ("serve", 1, "another daemon is using /run/transom"),
    ("screenshot nobody /tmp/x.png", 1, 'no guest "nobody" has a device here; `transom list`'),
])
def test_an_error_says_what_to_do(dom0, daemon, arguments, status, message):
    actual_status, actual_message = failure(dom0, arguments)
    assert actual_status == status and message in actual_message


def test_a_screenshot_says_why_there_is_no_picture(dom0, daemon, add_display):
    display = add_display()
    display.offer()
    display.await_state(4)
    assert "connector is off" in failure(dom0, "screenshot 0 /tmp/none.png")[1]
    assert 'no connector "1"' in failure(dom0, "screenshot --connector 1 0 /tmp/none.png")[1]
    assert 'no display "0"' in failure(dom0, "screenshot --device 0 0 /tmp/none.png")[1]
    display.show(8, 8, pattern_bytes(8, 8, 1))
    assert "No space left" in failure(dom0, "screenshot 0 /dev/full")[1]
    display.write({"state": 1})
    display.await_state(2)
    assert "not connected" in failure(dom0, "screenshot 0 /tmp/none.png")[1]
    assert not dom0.succeeds("test -e /tmp/none.png")


def test_odd_names_stay_text(dom0, display):
    name = "a b/../\x1b[2J\n\"é"
    display.show(8, 8, pattern_bytes(8, 8, 1))
    display.write({"0/unique-id": "x\ny\udcff"})
    display.write({"name": name}, "/local/domain/0")
    try:
        guest = listing(dom0)[0]
        table = dom0.output("transom list").splitlines()
        dom0.run(f"transom screenshot {shlex.quote(name)} /tmp/named.png")
    finally:
        display.write({"name": "Domain-0"}, "/local/domain/0")

    socket = f"/run/transom/vnc-0-{display.index}-0"
    link = f"/run/transom/by-name/a%20b%2F..%2F%1B%5B2J%0A%22%C3%A9-{display.index}-0"
    assert guest["name"] == name
    assert guest["devices"][0]["outputs"] == [
        {"index": 0, "unique_id": "x\ny\ufffd", "mode": "8x8", "addresses": [socket, link]}]
    assert re.split("  +", table[1]) == [
        r'"a b/../\x1b[2J\x0a\"é"', "0", f"display/{display.index}", "Connected",
        r'0:"x\x0ay\xff"', "8x8", f"{socket} {link}"]


def test_the_manual_has_every_command_and_option(dom0):
    manual = (CHECKOUT / "backend/transom.8").read_text().replace("\\-", "-")
    commands = re.findall(r"^  transom ([a-z-]+) \[OPTION", dom0.output("transom --help"), re.M)
    assert {"serve", "list", "screenshot"} <= set(commands)
    for command in commands:
        text = dom0.output(f"transom {command} --help")
        assert "Examples:" in text and f".SS {command}" in manual
        assert [name for name in re.findall(r"^  (--\S+)", text, re.M) if name not in manual] == []
