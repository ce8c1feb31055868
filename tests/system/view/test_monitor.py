# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""`transom view --monitor`, on a headless card in dom0."""

import signal

import numpy
import pytest

from display.test_extension import cursor_buffer, cursor_image, paint
from display.vdispl import Vdispl
from kms.client import Kms
from kms.pixels import overlay
from tools.lab import assert_same_pixels, wait_until

from .host import SIZE, centred

BLACK = numpy.zeros((SIZE[1], SIZE[0], 3), numpy.uint8)


def show(kms, size=SIZE, seed=1):
    buffer = kms.buffer(*size, seed=seed)
    kms.show(buffer)
    return buffer


def test_only_damage_is_copied_and_the_cursor_has_its_plane(desk, display, kms):
    buffer = show(kms)
    desk.view()
    desk.shows(buffer.picture)

    def change(x):
        changed = paint(kms, buffer, picture, x, 20, 10, 10)
        kms.dirty(buffer, (x, 20, 10, 10))
        desk.shows(changed)
        return changed

    picture = buffer.picture
    for x in 10, 30:
        picture = change(x)
    with display.counting() as growth:
        picture = change(50)
    # The second of the monitor's buffers also lacks the change before.
    assert growth["pixels_copied"] == 200

    image = cursor_image()
    with display.counting() as growth:
        kms.cursor(cursor_buffer(kms, image), hot=(40, 9))
        for position in (100, 100), (-20, 450):
            kms.move_cursor(*position)
            desk.shows(overlay(picture, image, *position))
        kms.cursor(None)
        desk.shows(picture)
    assert growth["pixels_copied"] == 0

    viewer = desk.dom0.output("pgrep -u nobody -f transom-view-kms")
    assert "Seccomp:\t2" in desk.dom0.output(f"cat /proc/{viewer}/status")


def test_the_guest_is_offered_the_monitors_mode_and_any_other_is_fitted(desk, kms):
    small = show(kms, (320, 200))
    view = desk.view()
    desk.shows(centred(small.picture, SIZE))

    desk.card.write("connectors/left/mode", "800x600@75")
    wait_until(lambda: "800x600@75*" in kms.modes(), "the monitor's mode in the guest")
    desk.shows(show(kms, (800, 600), seed=2).picture)

    desk.card.write("connectors/left/status", "disconnected")
    view.expect("waiting: the monitor is unplugged")
    desk.card.write("connectors/left/mode", "400x400")
    desk.card.write("connectors/left/status", "connected")
    wait_until(lambda: "400x400@60*" in kms.modes(), "the next monitor's mode in the guest")
    large = show(kms, (800, 600), seed=3).picture
    halved = large.reshape(300, 2, 400, 2, 3).mean(axis=(1, 3)).round().astype(numpy.uint8)
    desk.shows(centred(halved, (400, 400)), tolerance=1)


def test_two_screens_share_one_card_and_either_may_leave(desk, guest):
    with Vdispl(guest, "640x480", "640x480") as display, display.ready().open() as kms:
        buffers = [kms.buffer(*SIZE, seed=seed) for seed in (1, 2, 3)]
        for output in 0, 1:
            kms.show(buffers[output], output)
        first = desk.view()
        desk.shows(buffers[0].picture)

        taken = desk.dom0.run(f"transom view --monitor {desk.names[0]} guest", check=False)
        assert taken.returncode == 1 and "another `transom view` is using" in taken.stderr
        desk.start("exec transom view --monitor auto --connector screen1 guest")
        desk.shows(buffers[1].picture, monitor=1)

        first.kill(signal.SIGTERM)
        kms.flip(buffers[2], output=1)
        desk.shows(buffers[2].picture, monitor=1)
        desk.view("--wait guest")
        desk.shows(buffers[0].picture)


def test_what_is_missing_is_named_with_its_remedy(xen, desk, display):
    def refusal(arguments):
        result = desk.dom0.run(f"transom view {arguments}", check=False)
        assert result.returncode == 1
        return result.stderr

    assert "`transom list` shows those that do" in refusal("--monitor auto nobody")
    assert "has no connector" in refusal("--monitor auto --connector 3 guest")
    assert f"-{desk.names[1]}" in refusal("--monitor HDMI-A-1 guest")
    assert "--monitor auto" in refusal("guest")
    with Kms(desk.dom0, desk.node):
        assert "leave out --monitor" in refusal("--monitor auto guest")
    desk.card.write("connectors/left/status", "disconnected")
    assert "no monitor is plugged into" in refusal(f"--monitor {desk.names[0]} guest")
    xen.stop_backend()
    assert "systemctl start transom" in refusal("--monitor auto guest")
    xen.start_backend()


def test_it_waits_for_the_guest_and_outlives_the_daemon(xen, desk, guest):
    view = desk.view("--wait guest")
    view.expect("waiting: no guest")
    with Vdispl(guest, "320x240") as display, display.ready().open() as kms:
        wait_until(lambda: kms.preferred_size() == SIZE, "the monitor's mode in the guest")
        buffer = show(kms)
        desk.shows(buffer.picture)

        xen.stop_backend(signal.SIGKILL)
        desk.shows(BLACK)
        xen.start_backend()
        desk.shows(buffer.picture)
    desk.shows(BLACK)
    assert view.running


def test_it_outlives_a_daemon_that_dies_before_the_first_frame(xen, desk, kms):
    """The first dma-buf that the daemon looks at is the monitor's."""
    buffer = show(kms)
    desk.start(f"exec strace -p {xen.backend.pid} -e fstatfs -e inject=fstatfs:signal=KILL"
               ).expect("attached")
    view = desk.view()
    view.expect("waiting: ")
    xen.start_backend()
    desk.shows(buffer.picture)


def test_a_monitor_that_the_daemon_cannot_map_is_an_error(xen, desk, kms):
    show(kms)
    desk.start(f"exec strace -p {xen.backend.pid} -e fstatfs -e inject=fstatfs:error=EIO"
               ).expect("attached")
    result = desk.view().wait()
    assert result.returncode == 1 and "the daemon cannot draw on this monitor" in result.stderr
    xen.backend.expect("cannot draw into a viewer's buffer")


@pytest.mark.full
def test_on_a_card_without_a_cursor_plane_it_is_drawn_in(xen, desk, dom0, kms):
    """QEMU's VGA card, with the kernel's own driver."""
    desk.card.remove()
    dom0.run("modprobe bochs")
    size = tuple(map(int, dom0.output("head -n 1 /sys/class/drm/card*-*/modes").split("x")))
    buffer, image = show(kms), cursor_image()
    kms.cursor(cursor_buffer(kms, image))
    with desk.start("exec transom view --monitor auto guest"):
        for position in (100, 100), (120, 110), (130, 90):
            kms.move_cursor(*position)
            expected = centred(overlay(buffer.picture, image, *position), size)
            wait_until(lambda: assert_same_pixels(xen.emulator.screen(), expected))
    dom0.wait_for("rmmod bochs")
