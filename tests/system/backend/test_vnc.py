# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The daemon's part of VNC, held against LibVNCClient. Everything listens within the lab's dom0."""

import contextlib
import time

import numpy
import pytest

from backend import rfb
from backend.certificate import credential_options
from backend.displif import INITIALISING, listing
from backend.viewer import Viewer
from display.vdispl import Vdispl
from kms.pixels import encode_argb, pattern, pattern_bytes
from tools.lab import assert_same_pixels, wait_until
from tools.lab.relay import relay

BY_NAME = "/run/transom/by-name"


def addresses(dom0, domid=0):
    return [output["addresses"] for device in listing(dom0).get(domid, {}).get("devices", [])
            for output in device["outputs"]]


def socket_of(display):
    return f"/run/transom/vnc-0-{display.index}-0"


@contextlib.contextmanager
def renaming(display):
    try:
        yield lambda name: display.write({"name": name}, "/local/domain/0")
    finally:
        display.write({"name": "Domain-0"}, "/local/domain/0")


def offer_password(dom0, port, password):
    viewer = rfb.Rfb(port)
    viewer.greet()
    viewer.start_tls(dom0.read("/tmp/cert.pem").decode())
    viewer.give_password(password)
    return viewer


def test_a_viewer_gets_only_changes_resizes_and_outlasts_a_reconnection(dom0, display):
    picture = pattern(320, 240, 1).copy()
    cookie, directory = display.show(320, 240, encode_argb(picture))
    [[socket, link]] = addresses(dom0)
    assert dom0.output(f"stat -c '%U %a' {socket}") == "root 600"

    with Viewer(dom0, link) as viewer:
        assert viewer.title == f'guest 0 "Domain-0", display {display.index}, connector 0'
        assert dom0.output("ps -o uid= -C transom-vnc") == "65534"
        viewer.await_picture(picture)

        # This frontend reports no damage.
        picture[100:110, 100:110] = 1
        display.draw(directory, encode_argb(picture))
        before = viewer.pixels_received()
        assert display.flip(cookie) == 0
        viewer.await_picture(picture)
        assert viewer.pixels_received() - before == 32 * 32

        viewer.do("resize 801 601")
        wait_until(lambda: display.call("read", f"{display.front}/0/resolution") == "801x601")

        display.write({"state": INITIALISING})
        viewer.await_picture(numpy.zeros_like(picture))
        display.connect().show(201, 101, pattern_bytes(201, 101, 2))
        viewer.await_picture(pattern(201, 101, 2))


def test_viewers_that_stall_cannot_resize_or_die_cost_the_others_nothing(dom0, daemon, display):
    display.show(320, 240, pattern_bytes(320, 240, 3))
    with relay(dom0, socket_of(display)) as port, contextlib.ExitStack() as stack:
        def join(*encodings):
            viewer = stack.enter_context(rfb.Rfb(port))
            assert_same_pixels(viewer.connect(*encodings).look(), pattern(320, 240, 3))
            return viewer

        dom0.wait_for(f"! ps --ppid {daemon.pid}")
        victim = join()
        helper = dom0.output(f"ps -o pid= --ppid {daemon.pid}")
        fixed, other = join(), join(rfb.DESKTOP_SIZE)
        dom0.run(f"kill -STOP {helper}")

        display.show(400, 300, pattern_bytes(400, 300, 4))
        other.follow_until(pattern(400, 300, 4))
        fixed.follow_until(pattern(400, 300, 4)[:240, :320])

        dom0.run(f"kill -SEGV {helper}; kill -CONT {helper}")
        daemon.expect(rf"display {display.index}, connector 0: a viewer's transom-vnc was killed "
                      r"by signal 11 \(Segmentation fault\)")
        victim.await_hang_up()
        assert_same_pixels(other.look(), pattern(400, 300, 4))
    dom0.wait_for(f"! ps --ppid {daemon.pid}")


@pytest.mark.full
def test_connections_that_never_log_in_keep_nobody_out(dom0, daemon, display):
    display.show(64, 64, pattern_bytes(64, 64, 3))
    with relay(dom0, socket_of(display)) as port, contextlib.ExitStack() as stack:
        idle = []
        for _ in range(16):
            idle.append(stack.enter_context(rfb.Rfb(port)))
            idle[-1].read(12)
        assert_same_pixels(stack.enter_context(rfb.Rfb(port)).connect().look(), pattern(64, 64, 3))
        assert idle[0].await_hang_up() == b""


def test_the_address_by_name_follows_the_name_and_stays_in_its_directory(dom0, daemon, display):
    with renaming(display) as rename:
        for name, file in [("web.example-1", "web.example-1"), ("../../x y", "%2E.%2F..%2Fx%20y"),
                           ("bürö:%\n", "b%C3%BCr%C3%B6%3A%25%0A"), ("bürö", "bürö")]:
            rename(name)
            link = f"{BY_NAME}/{file}-{display.index}-0"
            wait_until(lambda: addresses(dom0) == [[socket_of(display), link]], link)
            assert dom0.output("find /run/transom -type l") == link
            assert dom0.output(f"realpath {link}") == socket_of(display)

        rename("n" * 200)
        daemon.expect("has no address by name: .* longer than 107 bytes")
        assert addresses(dom0) == [[socket_of(display)]]


@pytest.mark.full
def test_the_name_and_a_fixed_port_outlive_a_restore_and_a_killed_daemon(xen, dom0, guest):
    dom0.run("busybox ip link set lo up")
    wanted = ["127.0.0.1:5977", f"{BY_NAME}/guest-0-0"]

    def await_addresses():
        wait_until(lambda: addresses(dom0, guest.domid)
                   == [[f"/run/transom/vnc-{guest.domid}-0-0", *wanted]], "the addresses")
        for address in wanted:
            with Viewer(dom0, address) as viewer:
                assert viewer.title.startswith(f"guest {guest.domid} ")

    xen.start_backend("--vnc-port guest=5977").expect("ready")
    with Vdispl(guest, "320x240").ready():
        await_addresses()
        guest.save()
        guest.restore()
        await_addresses()
        xen.stop_backend(9)
        xen.start_backend("--vnc-port guest=5977").expect("ready")
        await_addresses()


def test_tcp_is_opt_in_and_on_loopback(xen, dom0, display, add_display):
    listening = "awk '$4 == \"0A\" { print $2 }' /proc/net/tcp*"
    assert dom0.output(listening) == ""
    display.remove()
    dom0.run("busybox ip link set lo up")
    xen.start_backend(f"--vnc-tcp 5900 --vnc-port other=5900 "
                      f"--vnc-port Domain-0/{display.index + 1}/1=5999").expect("ready")
    add_display("64x64", "64x64", "64x64").connect()
    assert [tcp for _, tcp, _ in addresses(dom0)] == [
        "127.0.0.1:5901", "127.0.0.1:5999", "127.0.0.1:5902"]
    assert sorted(dom0.output(listening).split()) == [
        "0100007F:170D", "0100007F:170E", "0100007F:176F"]


@pytest.mark.parametrize("arguments, message", [
    ("--vnc-tcp 0.0.0.0:5900", "is beyond loopback"),
    ("--vnc-tcp [::]:5900", "is beyond loopback"),
    ("--vnc-tcp localhost:5900", "not a numeric IP address"),
    ("--vnc-tcp 5900 --vnc-password-file /dev/null", "never sent in the clear"),
    ("--vnc-port 5900", "is not GUEST[/DISPLAY[/CONNECTOR]]=PORT"),
    ("--vnc-port a=5900 --vnc-port b=5900", "repeats a screen or a port")])
def test_unsafe_or_unclear_tcp_options_are_refused(dom0, daemon, arguments, message):
    result = dom0.run(f"transom serve {arguments}", check=False)
    assert not result.ok and message in result.stderr


@pytest.mark.full
def test_only_the_right_password_opens_tcp(xen, dom0, add_display):
    daemon = xen.start_backend(f"--vnc-tcp 5900 {credential_options(dom0)}")
    add_display().connect().show(64, 64, pattern_bytes(64, 64, 4))
    [[_, address, _]] = addresses(dom0)

    for credentials in ("", "'open sesam' /tmp/cert.pem"):
        result = dom0.run(f"vnc-viewer {address} {credentials}", timeout=120, check=False)
        assert (result.returncode, result.stdout) == (1, "")
    daemon.expect("a viewer gave a wrong password, from 127.0.0.1")
    with Viewer(dom0, f"{address} 'open sesame' /tmp/cert.pem") as viewer:
        viewer.await_picture(pattern(64, 64, 4))


@pytest.mark.full
def test_guessing_in_parallel_is_no_faster(xen, dom0, add_display):
    xen.start_backend(f"--vnc-tcp 5900 {credential_options(dom0)}")
    add_display().connect()
    with relay(dom0, "127.0.0.1:5900") as port, contextlib.ExitStack() as stack:
        viewers = [stack.enter_context(rfb.Rfb(port)) for _ in range(4)]
        for viewer in viewers:
            viewer.greet()
            viewer.start_tls(dom0.read("/tmp/cert.pem").decode())
        start = time.monotonic()
        for viewer in viewers:
            viewer.give_password(b"guess")
        assert not any(viewer.accepted() for viewer in viewers)
        assert time.monotonic() - start > 3.5


@pytest.mark.full
def test_a_password_file_is_read_as_people_save_it(xen, dom0, add_display):
    options = f"--vnc-tcp 5900 {credential_options(dom0)}"
    xen.start_backend(options)
    add_display().connect()
    password = " sésame "
    with relay(dom0, "127.0.0.1:5900") as port:
        for text, encoding in [("{}", "utf-8"), ("{}\r\nmore\r\n", "utf-8"), ("{}\r", "utf-8"),
                               ("\ufeff{}\n", "utf-8"), ("\ufeff{}\r\n", "utf-16-le"),
                               ("\ufeff{}", "utf-16-be")]:
            credential_options(dom0, text.format(password).encode(encoding))
            with offer_password(dom0, port, password.encode()) as viewer:
                assert viewer.accepted(), (text, encoding)

        credential_options(dom0, b"\xef\xbb\xbf\r\n")
        with offer_password(dom0, port, b"") as viewer:
            assert not viewer.accepted()
    assert "is empty; put the password there" in dom0.run(f"transom serve {options}",
                                                          check=False).stderr
