# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Damage and the cursor, from a KMS client in the guest to the daemon and a viewer."""

import numpy
import pytest

from backend.viewer import Viewer
from display.vdispl import Vdispl, serving, request_timeout
from kms.pixels import encode_argb, overlay, pattern
from tools.lab import assert_same_pixels, wait_until

SIZE = (640, 480)
PLANE_KINDS = ("primary", "cursor", "overlay")

COUNT_PLANES = """
import fcntl, struct, sys
SET_CLIENT_CAP, CAP_ATOMIC, MODE_GETPLANERESOURCES = 0x4010640d, 3, 0xc01064b5
card = open(sys.argv[1], "rb")
fcntl.ioctl(card, SET_CLIENT_CAP, struct.pack("QQ", CAP_ATOMIC, 1))
print(struct.unpack("8xI4x", fcntl.ioctl(card, MODE_GETPLANERESOURCES, bytes(16)))[0])
"""


def cursor_image(width=64, height=64, seed=2):
    """Premultiplied RGBA, which is clear on the left and opaque on the right."""
    alpha = numpy.linspace(0, 255, width).astype(int)[None, :, None].repeat(height, axis=0)
    return numpy.dstack([pattern(width, height, seed) * alpha // 255, alpha]).astype(numpy.uint8)


def cursor_buffer(kms, image):
    return kms.buffer(image.shape[1], image.shape[0], "ARGB8888", data=encode_argb(image))


def show_with_cursor(display, kms):
    """Gives the buffer that is shown, the cursor's image and the picture of both."""
    buffer, image = kms.buffer(*SIZE, seed=1), cursor_image()
    kms.show(buffer)
    kms.cursor(cursor_buffer(kms, image), hot=(40, 9))
    kms.move_cursor(100, 100)
    picture = overlay(buffer.picture, image, 100, 100)
    display.shows(picture)
    return buffer, image, picture


def paint(kms, buffer, picture, x, y, width, height):
    kms.rect(buffer, (x, y, width, height), 0xff8000)
    return overlay(picture, numpy.full((height, width, 3), (255, 128, 0)), x, y)


def features(display):
    status = display.status()
    return status["damage"], status["cursor"]


class TestWithTheDaemon:
    @pytest.fixture(scope="class")
    def display(self, xen):
        xen.start_backend()
        with Vdispl(xen.guest, "640x480") as attached:
            yield attached.ready()

    @pytest.fixture
    def kms(self, display):
        with display.open() as client:
            yield client

    def test_dom0_copies_only_what_changed(self, display, kms):
        front, back = kms.buffer(*SIZE, seed=1), kms.buffer(*SIZE, seed=1)
        kms.show(front)
        display.shows(front.picture)

        picture = paint(kms, front, front.picture, 10, 20, 10, 10)
        with display.counting() as growth:
            kms.dirty(front, (10, 20, 10, 10))
            display.shows(picture)
        assert growth["pixels_copied"] == 100

        # Damage is relative to the last frame, which was in the other buffer.
        rectangles = [(10 + 80 * step, 20 + 60 * step, 10, 10) for step in range(8)]
        for rectangle in rectangles:
            picture = paint(kms, back, picture, *rectangle)
        with display.counting() as growth:
            kms.plane("primary0", back, damage=rectangles[1:])
            kms.commit()
            display.shows(picture)
        assert 700 <= growth["pixels_copied"] <= 300 + 2 * 90 * 70 + 160 * 130

    def test_moving_the_cursor_composes_and_copies_nothing(self, display, kms):
        _, image, _ = show_with_cursor(display, kms)
        other = kms.buffer(*SIZE, seed=3)
        with display.counting() as growth:
            kms.flip(other)
            display.shows(overlay(other.picture, image, 100, 100))
        assert growth["pixels-composed"] == 0

        with display.counting() as growth:
            for x, y in (300, 200), (-30, -20), (620, 470):
                kms.move_cursor(x, y)
                display.shows(overlay(other.picture, image, x, y))
        assert (growth["requests"], growth["MOVE_CURSOR"]) == (3, 3)
        assert (growth["pixels-composed"], growth["pixels_copied"]) == (0, 0)

        kms.cursor(None)
        display.shows(other.picture)

    def test_writeback_has_the_cursor_that_dom0_shows(self, display, kms):
        buffer, image = kms.buffer(*SIZE, seed=1), cursor_image(37, 21)
        kms.modeset(*SIZE)
        kms.plane("primary0", buffer)
        kms.plane("cursor0", cursor_buffer(kms, image), x=7, y=8)
        with display.counting() as growth:
            assert_same_pixels(kms.capture(), overlay(buffer.picture, image, 7, 8))
            display.shows(overlay(buffer.picture, image, 7, 8))
        assert growth["SET_CURSOR"] >= 1 and growth["pixels-composed"] == 0
        kms.detach()

    def test_a_cursor_that_is_too_large_or_scaled_is_composed(self, display, kms):
        buffer, _, _ = show_with_cursor(display, kms)
        large = cursor_image(300, 40)
        kms.plane("cursor0", cursor_buffer(kms, large), x=5, y=6)
        kms.commit()
        display.shows(overlay(buffer.picture, large, 5, 6))

        red = numpy.full((40, 40, 3), (255, 0, 0))
        kms.plane("cursor0", cursor_buffer(kms, red[:20, :20]), size=(40, 40))
        kms.commit()
        display.shows(overlay(buffer.picture, red))

    def test_a_client_that_does_not_ask_for_hot_spots_keeps_the_cursor_plane(self, display, kms):
        """mutter and KWin ask only on drivers whose names they know."""
        planes = [name for name in kms.objects() if name.startswith(PLANE_KINDS)]
        display.guest.write("/tmp/count_planes.py", COUNT_PLANES)
        listed = display.guest.output(f"python3 /tmp/count_planes.py /dev/dri/{display.card}")
        assert "cursor0" in planes and int(listed) == len(planes)

    def test_flips_copy_nothing_unless_somebody_watches(self, display, kms):
        one, other = kms.buffer(*SIZE, seed=1), kms.buffer(*SIZE, seed=2)
        kms.show(one)

        def pixels_copied_by_flips():
            with display.counting() as growth:
                kms.time(3, f"flip 0 {other}; flip 0 {one}; vblank 0 count=10")
            assert growth["PG_FLIP"] == 6
            return growth["pixels_copied"]

        assert pixels_copied_by_flips() == 0
        with Viewer(display.dom0, f"/run/transom/vnc-{display.guest.domid}-0-0") as viewer:
            viewer.await_picture(one.picture)
            assert pixels_copied_by_flips() > 0
            viewer.await_picture(one.picture)
        assert pixels_copied_by_flips() == 0


def test_the_cursor_moves_while_the_backend_holds_a_flip(xen):
    with serving(xen, "--ignore PG_FLIP --claim-all-features") as display, \
            display.ready().open() as kms:
        # Each flip on the way there is ignored too, and costs a reconnection.
        buffer, image, picture = show_with_cursor(display, kms)
        wait_until(lambda: display.backend_counters()["ignored"] == display.status()["reconnects"],
                   "the last of those reconnections")
        display.shows(picture)
        ignored = display.backend_counters()["ignored"]
        with request_timeout(xen.guest, 60000), display.counting() as growth:
            kms.flip(kms.buffer(*SIZE, seed=3), wait=False)
            wait_until(lambda: display.backend_counters()["ignored"] > ignored,
                       "the flip to reach the backend")
            kms.move_cursor(300, 200)
            display.shows(overlay(buffer.picture, image, 300, 200))
        assert growth["reconnects"] == 0


def test_the_cursor_outlives_backends_with_and_without_the_extension(xen):
    xen.start_backend()
    with Vdispl(xen.guest, "640x480") as display, display.ready().open() as kms:
        buffer, image, picture = show_with_cursor(display, kms)

        # Its feature nodes stay behind.
        xen.stop_backend(9)
        with xen.dom0.start("exec transom-test-backend serve --habit no-extension"):
            display.await_state("Connected", reconnects=1)
            display.shows(picture)
            assert features(display) == (0, 0)
            with display.counting() as growth:
                kms.move_cursor(300, 200)
                picture = overlay(buffer.picture, image, 300, 200)
                display.shows(picture)
            assert growth["pixels-composed"] == 2 * 64 * 64
            counters = display.backend_counters()
            assert counters["SET_FEATURES"] == counters["refused"] == 1
            assert display.status()["refusals"] == 0

        xen.start_backend()
        wait_until(lambda: display.backend_counters()["SET_CURSOR"], "the cursor")
        display.shows(picture)
        assert features(display) == (1, 1)


@pytest.mark.full
@pytest.mark.parametrize("operation", ["SET_CURSOR", "MOVE_CURSOR"])
def test_a_refused_cursor_is_composed(xen, operation):
    with serving(xen, f"--refuse {operation} --times 1") as display, display.ready().open() as kms:
        buffer, image, _ = show_with_cursor(display, kms)
        kms.move_cursor(300, 200)
        display.shows(overlay(buffer.picture, image, 300, 200))
        assert features(display) == (1, 0)
        assert len(display.log(f"refused {operation}")) == 1


@pytest.mark.full
def test_a_backend_that_never_answers_set_features_is_used_without_it(xen):
    with request_timeout(xen.guest), serving(xen, "--ignore SET_FEATURES") as display:
        display.await_log("did not answer SET_FEATURES")
        display.await_state("Connected", reconnects=1)
        with display.ready().open() as kms:
            show_with_cursor(display, kms)
            assert features(display) == (0, 0)
