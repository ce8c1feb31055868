# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""transom-vnc on the host, between a scripted daemon and a scripted viewer. No machine runs."""

import contextlib
import random
import socket
import struct
from pathlib import Path

import numpy
import pytest

from backend import rfb
from backend.certificate import MAKE_CERTIFICATE
from backend.scripted_daemon import KEY, PASSWORD, POINTER, PROGRAM, REQUEST_SIZE, ScriptedDaemon
from kms.pixels import overlay, pattern
from tools.lab import BUILD, assert_same_pixels, lab_root
from tools.lab.host import exclusive

PICTURE = pattern(201, 101, 1)
CREDENTIALS = BUILD / "vnc-credentials"
TLS = f"--tls-key={CREDENTIALS}/key.pem", f"--tls-cert={CREDENTIALS}/cert.pem"


@pytest.fixture(scope="module", autouse=True)
def program():
    with exclusive(BUILD / "backend.lock"):
        lab_root().run(["make", "-s", "-j2", "BUILD=build/lab", PROGRAM])
    CREDENTIALS.mkdir(exist_ok=True)
    lab_root().run(["sh", "-c", MAKE_CERTIFICATE], cwd=CREDENTIALS)


@pytest.fixture
def start():
    daemons = []

    def start(*arguments, picture=PICTURE):
        daemons.append(ScriptedDaemon(picture, *arguments))
        return daemons[-1], daemons[-1].viewer

    yield start
    for daemon in daemons:
        daemon.close()


def arrow(side=16):
    """Premultiplied, with opaque, translucent and clear pixels."""
    alpha = numpy.resize(numpy.array([255, 0, 51, 204, 255], numpy.uint8), (side, side, 1))
    alpha[0, 0] = alpha[-1, -1] = 255
    straight = pattern(side, side, 9) // 5 * 5
    return numpy.dstack([straight * (alpha / 255) + 0.5, alpha]).astype(numpy.uint8), straight


def log_in(viewer, password, minor=8):
    viewer.greet(minor)
    viewer.start_tls((CREDENTIALS / "cert.pem").read_text())
    viewer.give_password(password)
    return viewer.accepted()


@pytest.mark.parametrize("minor", [3, 5, 7, 8, 889])
def test_each_version_of_rfb_gets_the_picture(start, minor):
    _, viewer = start()
    viewer.greet(minor)
    if minor < 7:
        assert viewer.unpack("I") == (rfb.NONE,)
    else:
        viewer.choose_security(rfb.NONE)
    assert minor != 8 or viewer.accepted()
    viewer.initialise(client_init=b"" if minor == 889 else b"\0")
    assert viewer.title == "screen"
    assert_same_pixels(viewer.look(), PICTURE)


def test_only_damage_is_sent(start):
    daemon, viewer = start()
    viewer.connect().look()
    for area in (3, 5, 10, 7), (190, 90, 11, 11):
        viewer.request()
        daemon.paint(*area, 7)
        assert [one.area for one in viewer.read_update()] == [area]
    assert_same_pixels(viewer.picture, daemon.picture)


def test_no_frame_is_taken_unasked_and_none_is_stale(start):
    daemon, viewer = start()
    viewer.connect().look()
    frames = daemon.frames
    daemon.paint(0, 0, 50, 50, 7)
    viewer.send("2B2xI", 4, 1, ord("a"))
    daemon.next_input()
    assert daemon.frames == frames
    assert_same_pixels(viewer.look(), daemon.picture)


@pytest.mark.parametrize("encoding", [rfb.DESKTOP_SIZE, rfb.EXTENDED_SIZE])
def test_a_viewer_follows_the_mode_even_if_it_asks_for_the_old_area(start, encoding):
    daemon, viewer = start()
    viewer.connect(encoding).look()
    for picture in pattern(64, 48, 2), pattern(333, 222, 3):
        daemon.show(picture)
        viewer.request(incremental=False)
        viewer.request(area=(150, 90, 51, 11))
        viewer.follow_until(picture)
        viewer.request(incremental=False, area=(0, 0, 65535, 65535))
        viewer.read_until(rfb.RAW)
        assert_same_pixels(viewer.picture, picture)


def test_a_viewer_that_cannot_resize_gets_the_top_left_corner(start):
    daemon, viewer = start()
    viewer.connect().look()
    for picture in pattern(64, 48, 2), pattern(333, 222, 3), PICTURE:
        daemon.show(picture)
        assert_same_pixels(viewer.look(), overlay(numpy.zeros_like(PICTURE), picture))


def test_a_screen_that_is_off_is_black(start):
    daemon, viewer = start()
    viewer.connect().look()
    daemon.show(PICTURE, on=False)
    assert not viewer.look().any()


def test_the_widest_mode_is_sent(start):
    _, viewer = start(picture=pattern(8192, 3, 1))
    assert_same_pixels(viewer.connect().look(), pattern(8192, 3, 1))


def test_a_pixel_format_outlasts_a_change_of_mode(start):
    daemon, viewer = start()
    viewer.connect(rfb.DESKTOP_SIZE)
    viewer.send("B3x4B3H3B3x", 0, 32, 24, 0, 1, 255, 255, 255, 0, 8, 16)
    assert_same_pixels(viewer.look(), PICTURE[..., ::-1])
    daemon.show(pattern(64, 48, 2))
    assert_same_pixels(viewer.look(), pattern(64, 48, 2)[..., ::-1])


@pytest.mark.parametrize("size, status", [((801, 601), 4), ((201, 101), 0), ((63, 600), 3),
                                          ((8193, 600), 3)])
def test_a_size_request_is_answered_though_the_guest_does_not_switch(start, size, status):
    daemon, viewer = start()
    viewer.connect(rfb.EXTENDED_SIZE).look()
    viewer.request()
    viewer.send("Bx2HBxI4HI", 251, *size, 1, 1, 0, 0, *size, 0)
    assert [one.area for one in viewer.read_update()] == [(1, status, 201, 101)]
    viewer.send("2B2xI", 4, 1, 0)
    assert daemon.next_input() == ((KEY, 0, 0, 1) if status == 3 else (REQUEST_SIZE, *size, 0))


@pytest.mark.parametrize("side", [16, 256])
@pytest.mark.parametrize("encoding", [rfb.CURSOR, rfb.ALPHA_CURSOR, rfb.VMWARE_CURSOR])
def test_the_cursor_is_the_viewers_own(start, encoding, side):
    daemon, viewer = start()
    rgba, straight = arrow(side)
    daemon.set_cursor(rgba, (3, 4), (50, 50))
    assert_same_pixels(viewer.connect(rfb.CURSOR, encoding).look(), PICTURE)

    [shape] = [one for one in viewer.seen if one.encoding != rfb.RAW]
    assert (shape.encoding, shape.area) == (encoding, (3, 4, side, side))
    prefix = {rfb.CURSOR: b"", rfb.ALPHA_CURSOR: bytes(4), rfb.VMWARE_CURSOR: b"\1\0"}[encoding]
    assert shape.data.startswith(prefix)
    pixels = numpy.frombuffer(shape.data, numpy.uint8, rgba.size, len(prefix)).reshape(rgba.shape)
    alpha = rgba[..., 3:]
    if encoding == rfb.ALPHA_CURSOR:
        assert_same_pixels(pixels, rgba)
    elif encoding == rfb.VMWARE_CURSOR:
        assert_same_pixels(pixels, numpy.dstack([straight * (alpha > 0), alpha]))
    else:
        assert_same_pixels(pixels[..., 2::-1], straight * (alpha > 0))
        assert shape.data[rgba.size:] == numpy.packbits(alpha[..., 0] >= 128, axis=1).tobytes()


def test_a_cursor_loses_its_margins_and_moves_without_any_update(start):
    daemon, viewer = start()
    daemon.set_cursor(numpy.pad(arrow()[0], ((5, 43), (7, 41), (0, 0))), (8, 2), (50, 50))
    viewer.connect(rfb.ALPHA_CURSOR).look()
    assert viewer.seen[0].area == (1, 0, 16, 19)
    viewer.request()
    for x in range(60, 70):
        daemon.move_cursor(x, 50)
    daemon.move_cursor(70, 50, visible=False)
    assert [(one.encoding, one.area) for one in viewer.read_update()] == [
        (rfb.ALPHA_CURSOR, (0, 0, 0, 0))]


def test_a_viewer_that_asks_is_told_where_the_guest_put_the_cursor(start):
    daemon, viewer = start()
    daemon.set_cursor(arrow()[0], (0, 0), (50, 50))
    viewer.connect(rfb.CURSOR, rfb.POINTER_POSITION).look()
    viewer.request()
    daemon.move_cursor(70, 30)
    assert [(one.encoding, one.x, one.y) for one in viewer.read_update()] == [
        (rfb.POINTER_POSITION, 70, 30)]


@pytest.mark.parametrize("encodings", [(), (rfb.X_CURSOR,)])
def test_the_cursor_is_drawn_in_for_a_viewer_that_cannot_take_one(start, encodings):
    daemon, viewer = start()
    rgba = arrow()[0]
    viewer.connect(*encodings).look()

    def after(action, x, y):
        action()
        viewer.request()
        assert sum(one.width * one.height for one in viewer.read_update()) <= 2 * 16 * 16
        assert_same_pixels(viewer.picture, overlay(daemon.picture, rgba, x - 3, y - 4), 1)

    after(lambda: daemon.set_cursor(rgba, (3, 4), (50, 50)), 50, 50)
    after(lambda: daemon.paint(45, 45, 8, 8, 200), 50, 50)
    rgba = rgba[::-1].copy()
    after(lambda: daemon.set_cursor(rgba, (3, 4), (50, 50)), 50, 50)
    for x, y in (55, 52), (0, 0), (200, 100):
        after(lambda: daemon.move_cursor(x, y), x, y)
    daemon.move_cursor(200, 100, visible=False)
    viewer.follow_until(daemon.picture)


def test_input_is_forwarded_as_it_came_and_the_clipboard_is_not(start):
    daemon, viewer = start()
    viewer.connect(rfb.KEY_CODES, rfb.LOCK_LIGHTS, rfb.VMWARE_LOCK_LIGHTS).look()
    assert {one.encoding for one in viewer.seen} == {rfb.KEY_CODES, rfb.RAW}
    viewer.link.sendall(struct.pack(">B3xI", 6, 3 << 20) + b"a" * (3 << 20))
    viewer.send("2B2x", 8, 1)
    viewer.send("2B2xI", 4, 1, 0xe9)
    for keysym, scancode in (ord("z"), 0x15), (0xfe03, 0xb8), (0x1234, 0xff):
        viewer.send("2BH2I", 255, 0, 0, keysym, scancode)
    viewer.send("2B2H", 5, 0x81, 10, 20)
    assert [daemon.next_input() for _ in range(5)] == [
        (KEY, 0xe9, 0, 1), (KEY, ord("z"), 21, 0), (KEY, 0xfe03, 100, 0), (KEY, 0x1234, 0, 0),
        (POINTER, 10, 20, 0x81)]


def test_no_list_of_messages_takes_back_the_offer_of_key_codes(start):
    _, viewer = start()
    viewer.connect(rfb.KEY_CODES, rfb.SUPPORTED_MESSAGES, rfb.SUPPORTED_ENCODINGS).look()
    assert {one.encoding for one in viewer.seen} == {rfb.KEY_CODES, rfb.RAW}


def test_the_back_and_forward_buttons_are_forwarded(start):
    daemon, viewer = start()
    viewer.connect(rfb.MORE_BUTTONS).look()
    assert viewer.seen[0].encoding == rfb.MORE_BUTTONS
    viewer.send("2B2HB", 5, 0x81, 1, 2, 1)
    viewer.send("2B2HB", 5, 0x80, 1, 2, 2)
    viewer.send("2B2H", 5, 0, 1, 2)
    assert [daemon.next_input()[3] for _ in range(3)] == [0x81, 0x100, 0]


@pytest.mark.parametrize("minor", [7, 8])
def test_the_right_password_opens_an_encrypted_session(start, minor):
    daemon, viewer = start(*TLS, picture=pattern(640, 480, 1))
    assert log_in(viewer, PASSWORD, minor)
    assert_same_pixels(viewer.initialise().look(), daemon.picture)
    viewer.send("2B2xI", 4, 1, 97)
    assert daemon.next_input() == (KEY, 97, 0, 1)
    viewer.link.close()
    assert daemon.ending() == (0, "")


def test_a_wrong_password_gets_nothing(start):
    daemon, viewer = start(*TLS)
    assert not log_in(viewer, b"open sesam")
    assert viewer.read_text() == "wrong password"
    assert (viewer.await_hang_up(), daemon.ending(), daemon.frames) == (b"", (0, ""), 0)


@pytest.mark.parametrize("sent, cause", [
    (b"RFB 003.003\n\1", "it speaks RFB 3.3"),
    (b"RFB 003.008\n\1\1", "security type 1, which was not offered"),
    (b"RFB 003.889\n\1\1", "security type 1, which was not offered"),
    (b"RFB 003.008\n", "needs a viewer with VeNCrypt"),
    (b"RFB 003.008\n\x13\0\1", "VeNCrypt 0.2"),
    (b"RFB 003.008\n\x13\0\2\0\0\1\0", "needs a viewer with VeNCrypt's X509Plain"),
    (b"RFB 003.008\n\x13\0\2\0\0\1\6not a record", "TLS failed"),
    (b"GET / HTTP/1.1\r\n", "a browser needs noVNC"),
    (b"\x1b[2Jnonsense", r'"\x1b[2Jnonsense" is not a version')])
def test_there_is_no_way_round_the_password(start, sent, cause):
    daemon, viewer = start(*TLS)
    viewer.link.sendall(sent)
    viewer.link.shutdown(socket.SHUT_WR)
    status, log = daemon.ending()
    assert (status, daemon.logins) == (1, []) and cause in log


def test_an_overlong_password_is_refused_unread(start):
    daemon, viewer = start(*TLS)
    viewer.greet()
    viewer.start_tls((CREDENTIALS / "cert.pem").read_text())
    viewer.send("2I", 0, 0xffffffff)
    assert "longer than 4096 bytes" in daemon.ending()[1]


def test_a_file_that_is_no_key_is_named(start):
    daemon, _ = start(f"--tls-key={CREDENTIALS}/template", TLS[1])
    assert 'template" and "' in daemon.ending()[1]


@pytest.mark.parametrize("sent, cause", [
    (b"\7" + bytes(11), "a message of type 7"),
    (b"\xff\1\0\0", "QEMU's message 1"),
    (b"\6\0\0\0\xff\xff\xff\xf0", "the extended clipboard"),
    (bytes(4) + b"\x0d" + bytes(15), "pixel format of 13 bits")])
def test_a_bad_message_ends_the_connection_with_its_cause(start, sent, cause):
    daemon, viewer = start()
    viewer.connect().link.sendall(sent)
    status, log = daemon.ending()
    assert status == 1 and log.startswith("transom: screen: ") and cause in log


@pytest.mark.parametrize("seed", range(12))
def test_random_messages_and_modes_end_in_no_crash(start, seed):
    chance = random.Random(seed)
    daemon, viewer = start()
    viewer.connect()
    encodings = [0, 2, 4, 5, 6, 7, 9, 16, -26, -224, -260, rfb.DESKTOP_SIZE, rfb.EXTENDED_SIZE,
                 rfb.CURSOR, rfb.ALPHA_CURSOR, rfb.POINTER_POSITION, rfb.KEY_CODES]
    for step in range(100):
        viewer.send("BxH4i", 2, 4, *chance.sample(encodings, 4))
        viewer.send("B3x4B3H3B3x", 0, *chance.choice([
            (32, 24, 1, 1, 255, 255, 255, 0, 8, 16), (16, 16, 0, 1, 31, 63, 31, 11, 5, 0),
            (8, 8, 0, 1, 7, 7, 3, 0, 3, 6), (8, 8, 0, 0, 0, 0, 0, 0, 0, 0)]))
        daemon.show(pattern(chance.randint(1, 90), chance.randint(1, 90), step), step % 7 != 0)
        daemon.set_cursor(arrow()[0], (3, 4), [chance.choice([-2**31, -5, 20, 2**31 - 1])] * 2)
        for _ in range(3):
            viewer.request(chance.random() < 0.5,
                           [chance.choice([0, 0, 1, 40, 200, 65535]) for _ in range(4)])
        viewer.request(incremental=False, area=(0, 0, 500, 500))
        viewer.read(1)
        viewer.link.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            while viewer.link.recv(1 << 20):
                pass
        viewer.link.settimeout(120)
    viewer.link.close()
    assert daemon.ending() == (0, "")


def test_it_is_confined_before_it_reads_from_the_viewer(start):
    daemon, viewer = start(*TLS)
    viewer.read(12)
    for task in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        status = (task / "status").read_text()
        for line in "Uid:" + "\t65534" * 4, "CapEff:\t" + "0" * 16, "NoNewPrivs:\t1", "Seccomp:\t2":
            assert line + "\n" in status


def test_it_ends_with_the_daemon_though_its_viewer_has_stopped_reading(start):
    daemon, viewer = start(picture=pattern(1024, 768, 1))
    viewer.connect().request(incremental=False)
    viewer.read(1)
    daemon.link.shutdown(socket.SHUT_RDWR)
    assert daemon.ending() == (0, "")
