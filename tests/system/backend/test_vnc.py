# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""VNC, held against LibVNCClient. Everything listens within the lab's dom0."""

import numpy
import pytest

from backend.displif import INITIALISING, listing
from backend.viewer import Viewer
from kms.pixels import encode_argb, pattern, pattern_bytes
from tools.lab import wait_until

CREDENTIALS = ("--vnc-password-file /tmp/password --vnc-tls-key /tmp/key.pem "
               "--vnc-tls-cert /tmp/cert.pem")


def addresses(dom0):
    return [output["addresses"] for output in listing(dom0)[0]["devices"][0]["outputs"]]


def test_a_viewer_gets_only_changes_resizes_and_outlasts_a_reconnection(dom0, display):
    picture = pattern(320, 240, 1).copy()
    cookie, directory = display.show(320, 240, encode_argb(picture))
    [[socket]] = addresses(dom0)
    assert dom0.output(f"stat -c '%U %a' {socket}") == "root 600"

    with Viewer(dom0, socket) as viewer:
        assert viewer.title == f'guest 0 "Domain-0", display {display.index}, connector 0'
        assert dom0.output("ps -o uid= -C transom-vnc") == "65534"
        viewer.await_picture(picture)

        def change(value):
            picture[100:110, 100:110] = value
            display.draw(directory, encode_argb(picture))
            before = viewer.pixels_received()
            assert display.flip(cookie) == 0
            viewer.await_picture(picture)
            return viewer.pixels_received() - before

        # neatvnc has no hashes to compare the first change with.
        change(1)
        assert 100 <= change(2) <= 64 * 64

        viewer.do("resize 801 601")
        wait_until(lambda: display.call("read", f"{display.front}/0/resolution") == "801x601")

        display.write({"state": INITIALISING})
        viewer.await_picture(numpy.zeros_like(picture))
        display.connect().show(201, 101, pattern_bytes(201, 101, 2))
        viewer.await_picture(pattern(201, 101, 2))


@pytest.mark.full
def test_a_killed_server_costs_only_its_viewers(dom0, daemon, display):
    display.show(64, 64, pattern_bytes(64, 64, 3))
    [[socket]] = addresses(dom0)
    with Viewer(dom0, socket) as viewer:
        server = dom0.output(f"ps -o pid= --ppid {daemon.pid}")
        dom0.run(f"kill -9 {server}")
        assert viewer.process.wait().returncode == 1
    with Viewer(dom0, socket) as viewer:
        viewer.await_picture(pattern(64, 64, 3))


def test_tcp_is_opt_in_and_on_loopback(xen, dom0, display, add_display):
    listening = "awk '$4 == \"0A\" { print $2 }' /proc/net/tcp*"
    assert dom0.output(listening) == ""
    display.remove()
    dom0.run("busybox ip link set lo up")
    xen.start_backend("--vnc-tcp 5900")
    add_display("64x64", "64x64").connect()
    assert [tcp for _, tcp in addresses(dom0)] == ["127.0.0.1:5900", "127.0.0.1:5901"]
    assert sorted(dom0.output(listening).split()) == ["0100007F:170C", "0100007F:170D"]


@pytest.mark.parametrize("arguments, message", [
    ("--vnc-tcp 0.0.0.0:5900", "is beyond loopback"),
    ("--vnc-tcp [::]:5900", "is beyond loopback"),
    ("--vnc-tcp localhost:5900", "not a numeric IP address"),
    ("--vnc-tcp 5900 --vnc-password-file /dev/null", "never sent in the clear")])
def test_tcp_beyond_loopback_needs_a_password_and_tls(dom0, daemon, arguments, message):
    result = dom0.run(f"transom serve {arguments}", check=False)
    assert not result.ok and message in result.stderr


@pytest.mark.full
def test_only_the_right_password_opens_tcp(xen, dom0, add_display):
    dom0.write("/tmp/template", 'cn = "127.0.0.1"\nip_address = "127.0.0.1"\nca\nsigning_key\n'
                                "tls_www_server\ncert_signing_key\n")
    dom0.run("""set -e; umask 077; cd /tmp
        busybox ip link set lo up
        echo 'open sesame' >password
        certtool --generate-privkey --key-type ecdsa --outfile key.pem
        certtool --generate-self-signed --load-privkey key.pem --template template \
            --outfile cert.pem""")
    daemon = xen.start_backend(f"--vnc-tcp 5900 {CREDENTIALS}")
    add_display().connect().show(64, 64, pattern_bytes(64, 64, 4))
    [[_, address]] = addresses(dom0)

    for credentials in ("", "'open sesam' /tmp/cert.pem"):
        result = dom0.run(f"vnc-viewer {address} {credentials}", timeout=120, check=False)
        assert (result.returncode, result.stdout) == (1, "")
    daemon.expect("a viewer gave a wrong password")
    with Viewer(dom0, f"{address} 'open sesame' /tmp/cert.pem") as viewer:
        viewer.await_picture(pattern(64, 64, 4))
