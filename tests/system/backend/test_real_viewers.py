# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""TigerVNC, and noVNC in Chromium, at their defaults. Their pictures are kept in build/viewers/."""

import socket
import urllib.error
import urllib.request

import pytest

from backend.certificate import credential_options
from backend.real_viewers import (TIMEOUT, XServer, find_colour, start_novnc, start_tigervnc,
                                  viewers_root)
from backend.test_input import await_connections, in_order, listen_to
from display.vdispl import Vdispl
from tools.lab import CHECKOUT, wait_until, write_png
from tools.lab.novnc import novnc_root, serve_novnc
from tools.lab.relay import relay

pytestmark = pytest.mark.full

CURSOR_COLOUR = 255, 0, 255
# noVNC's handle lies over the left edge of its window.
HANDLE = 40


@pytest.fixture(scope="module", autouse=True)
def roots():
    viewers_root()
    novnc_root()


@pytest.fixture
def x(tmp_path, request):
    with XServer(tmp_path) as server:
        yield server
        write_png(server.picture(), CHECKOUT / f"build/viewers/{request.node.name}.png")


@pytest.fixture
def kms(xen, dom0, guest):
    xen.start_backend(f"--vnc-port guest=5900 {credential_options(dom0)}").expect("ready")
    guest.xl("vkb-attach", "backend-type=linux feature-abs-pointer=1 width=32767 height=32767")
    try:
        with Vdispl(guest, "640x480").ready() as display, display.open(api="legacy") as kms:
            await_connections(dom0, guest)
            yield kms
    finally:
        guest.xl("vkb-detach", "0")


def show_card(kms, width, height):
    """Flat colours, which no viewer asks to have as JPEG."""
    buffer = kms.buffer(width, height)
    for area, colour in [((0, 0, width, height), 0x1d3f5e), ((0, 0, 50, 50), 0xfe8001),
                         ((width - 61, height - 41, 61, 41), 0x20c040),
                         ((101, 99, 33, 7), 0xc02020)]:
        kms.rect(buffer, area, colour)
    kms.show(buffer)
    return kms.picture(buffer)


@pytest.mark.parametrize("viewer", ["tigervnc", "novnc"])
def test_picture_cursor_keys_and_resizing_behind_a_password(xen, dom0, guest, kms, x, viewer):
    card = show_card(kms, 640, 480)
    if viewer == "tigervnc":
        certificate = x.home / "cert.pem"
        dom0.get("/tmp/cert.pem", certificate)
        port = x.enter_context(relay(dom0, "127.0.0.1:5900"))
        title = start_tigervnc(x, port, "open sesame", certificate)
    else:
        port = x.enter_context(relay(dom0, "/run/transom/by-name/guest-0-0"))
        title = start_novnc(x, port, "anybody:sesame")
    x.xdotool("mousemove", 1099, 799)
    left, top = x.await_picture(card)

    # Nothing in the guest moves its cursor, so only the viewer can draw it under the pointer.
    cursor = kms.buffer(64, 64, "ARGB8888")
    kms.rect(cursor, (0, 0, 12, 20), 0xffff00ff)
    kms.cursor(cursor, hot=(2, 3))
    with listen_to(guest, "Keyboard") as keyboard, listen_to(guest, "Pointer") as pointer:
        x.on_window(title, "windowfocus")
        x.xdotool("mousemove", left + 319, top + 120, "mousemove", left + 320, top + 120,
                  "click", 1)
        pointer.expect(in_order(("ABS_X", 16409), ("BTN_LEFT", 1), ("BTN_LEFT", 0)))

        def cursor_is_under_the_pointer():
            assert find_colour(x.picture(), CURSOR_COLOUR) == (left + 318, top + 117, 12, 20)
            return True

        wait_until(cursor_is_under_the_pointer, "the guest's cursor")
        x.xdotool("click", 8, "key", "shift+a", "Left", "KP_Enter")
        pointer.expect(r"\((BTN_SIDE|BTN_BACK)\), value 0")
        keyboard.expect(in_order(("KEY_LEFTSHIFT", 1), ("KEY_A", 1), ("KEY_LEFT", 1),
                                 ("KEY_KPENTER", 0)))

    # The guest ignores the first size, which must not keep the viewer from asking again.
    x.xdotool("mousemove", 1099, 799)
    for size in (851, 651), (801, 601):
        before = kms.preferred_size()
        x.on_window(title, "windowsize", *size)
        wait_until(lambda: kms.preferred_size() != before
                   and abs(kms.preferred_size()[0] - size[0]) < 20, "the window's size", TIMEOUT)
    x.await_picture(show_card(kms, *kms.preferred_size()), HANDLE)
    assert "transom-vnc" not in xen.backend.log


def test_tigervnc_with_a_wrong_password_is_refused(xen, dom0, kms, x):
    dom0.get("/tmp/cert.pem", x.home / "cert.pem")
    start_tigervnc(x, x.enter_context(relay(dom0, "127.0.0.1:5900")), "guess", x.home / "cert.pem")
    xen.backend.expect("a viewer gave a wrong password", TIMEOUT)


@pytest.mark.parametrize("login, status", [("", 403), ("anybody:sesame", 401)])
def test_another_web_page_cannot_reach_the_screen(login, status):
    with (socket.create_server(("127.0.0.1", 0)) as screen,
          serve_novnc(screen.getsockname()[1], login) as address,
          pytest.raises(urllib.error.HTTPError) as refusal):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(urllib.request.Request(
            address, headers={"Upgrade": "websocket", "Origin": "http://elsewhere.invalid"}))
    assert refusal.value.code == status
