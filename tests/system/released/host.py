# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What dom0 and the checkout offer, as pairs of a subject and a name."""

import json
import re

from tools.lab import CHECKOUT
from tools.lab.host import call

# xl writes these, whatever Transom does.
OTHERS_NODES = re.compile(r"(vdispl|vinput)/0/(backend.*|frontend.*|online|state|be-alloc"
                          r"|0/resolution|0/unique-id)")


def make_targets():
    """Those that `make help` or the manual name, if make knows them."""
    printed = call(["env", "-u", "MAKEFLAGS", "make", "--print-data-base", "help"], cwd=CHECKOUT)
    known = re.search(r"^\.PHONY: (.*)", printed, re.MULTILINE)[1].split()
    named = [*re.findall(r"^([a-z-]+)  +[A-Z]", printed, re.MULTILINE), "test-backend"]
    return {("targets", name) for name in named if name in known}


def commands(dom0):
    for name in re.findall(r"^  transom (\S+) \[", dom0.output("transom --help"), re.MULTILINE):
        yield "commands", name
        usage = dom0.output(f"transom {name} --help")
        for flag, value in re.findall(r"^  (--[\w-]+)( \S)?", usage, re.MULTILINE):
            yield f"flags of {name}", flag + ("=" if value else "")


def installed_files(dom0):
    for path in dom0.output("find /usr/local -name 'transom*' -type f").splitlines():
        if "test-backend" not in path:
            yield "installed files", path.replace("/usr/local", "PREFIX")
    unit = dom0.output("cat /usr/local/lib/systemd/system/transom.service")
    for path in re.findall(r"^EnvironmentFile=-?(.*)", unit, re.MULTILINE):
        yield "files that the unit reads", path
    for name in re.findall(r"^ExecStart=.*\$(\w+)", unit, re.MULTILINE):
        yield "variables that the unit passes on", name


def _keys(subject, members):
    return ((f"JSON keys of {subject}", f"{key} ({type(value).__name__})")
            for key, value in members.items())


def listing(dom0, domid):
    for column in dom0.output("transom list").splitlines()[0].split():
        yield "columns", column
    everything = json.loads(dom0.output("transom list --json"))
    yield from _keys("the list", everything)
    guest = next(guest for guest in everything["guests"] if guest["id"] == domid)
    yield from _keys("a guest", guest)
    for device in guest["devices"]:
        yield "kinds of device", device["kind"]
        yield from _keys(f"{device['kind']} devices", device)
        yield from _keys(f"{device['kind']} counters", device["counters"])
        for output in device["outputs"]:
            yield from _keys(f"{device['kind']} outputs", output)


def sockets(dom0, domid):
    for path in dom0.output("find -L /run/transom -type s").splitlines():
        yield "sockets", path.replace(f"/vnc-{domid}-", "/vnc-DOMID-")


def xenstore(dom0, domid):
    uuid = dom0.output(f"xenstore-read /local/domain/{domid}/vm").removeprefix("/vm/")
    printed = dom0.output(f"for top in {domid}/device 0/backend 0/transom; do "
                          "xenstore-ls -f /local/domain/$top; done")
    nodes = re.findall(r'^(\S+) = "(.*)"$', printed, re.MULTILINE)
    sides = {"frontend": rf"/local/domain/{domid}/device/(\w+)/0/(.*)",
             "backend": rf"/local/domain/0/backend/(\w+)/{domid}/0/(.*)"}
    for path, value in nodes:
        if note := re.fullmatch(rf"(/local/domain/0/transom/\w+)/{uuid}/0/(.*)", path):
            yield f"notes in {note[1]}/UUID/0", f"{note[2]}={value.replace(',', ' ')}"
        for side, pattern in sides.items():
            found = re.fullmatch(pattern, path)
            if not found or found[1] not in ("vdispl", "vinput", "vcamera"):
                continue
            kind, node = found.groups()
            if not OTHERS_NODES.fullmatch(f"{kind}/0/{node}"):
                yield f"{kind} {side} nodes", re.sub(r"\d+x\d+", "WxH", node)
            if node == "versions":
                yield from ((f"{kind} versions", version) for version in value.split(","))
