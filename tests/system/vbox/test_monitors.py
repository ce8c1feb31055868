# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What GNOME and KDE read, which the interpreter is too slow to run, and the console."""

import pytest

from kms import monitors
from kms.client import Kms
from tools.lab import wait_until

from .checks import await_preferred, await_window
from .cursor import await_cursor, show_cursor

pytestmark = pytest.mark.usefixtures("usual_hints")

RED = (170, 0, 0)


def kwin_choice(kms, saved):
    """KWin 6.3's rule: the saved size and rate if listed, else the preferred size's fastest."""
    listed = kms.modes(millihertz=True)
    modes = [tuple(mode.rstrip("*").split("@")) for mode in listed]
    size, = (mode.split("@")[0] for mode in listed if mode.endswith("*"))
    return saved if saved in modes else max(
        (mode for mode in modes if mode[0] == size), key=lambda mode: int(mode[1]))


def resize(vbox, kms, *size):
    vbox.hint(0, *size)
    await_preferred(kms, size)


def suggested_position(kms, output):
    kms.modes(output)
    properties = kms.properties(f"connector{output}")
    return properties["suggested X"], properties["suggested Y"]


def test_the_usual_sizes_are_listed_as_far_as_vram_goes(vbox, kms):
    resize(vbox, kms, 801, 603)
    monitors.assert_lists_modes_for_desktops(kms, "801x603")
    sizes = {mode.split("@")[0] for mode in kms.modes()}
    assert "1680x1050" in sizes and "1920x1080" not in sizes
    # Either would make KWin add modes of its own, or take each size for another monitor.
    properties = kms.properties("connector0")
    assert "scaling mode" not in properties and properties["EDID"] == 0


def test_probing_does_not_fill_the_log(vbox, kms):
    def lines():
        return sum("MiB of video memory" in line for line in vbox.kernel_log())

    before = lines()
    for _ in range(3):
        kms.modes()
    assert lines() == before > 0


def test_kde_follows_the_window_and_keeps_a_size_that_the_user_picked(vbox, kms):
    resize(vbox, kms, 1024, 768)
    following = kwin_choice(kms, None)
    picked, = (tuple(mode.split("@")) for mode in kms.modes(millihertz=True)
               if mode.startswith("800x600@"))

    for width, height in (900, 700), (800, 600), (700, 500):
        resize(vbox, kms, width, height)
        following = kwin_choice(kms, following)
        assert following[0] == f"{width}x{height}"
        assert kwin_choice(kms, picked) == picked


def test_the_suggested_monitors_touch_as_gnome_demands(vbox, kms):
    vbox.hint(1, 640, 480, position=(640, 0))
    for width in (500, 700):
        resize(vbox, kms, width, 480)
        wait_until(lambda: suggested_position(kms, 1) == (width, 0), "the second to follow")
        assert suggested_position(kms, 0) == (0, 0)


def test_an_edid_override_is_honoured(vbox, kms):
    connector = vbox.output("echo /sys/kernel/debug/dri/[0-9]/VGA-1")
    monitors.assert_edid_override_is_honoured(kms, connector)


def test_the_cursor_moves_in_the_window_while_a_flip_is_pending(vbox, kms):
    vbox.run("modprobe vgem")
    show_cursor(kms, 100, 50)
    following = kms.buffer(320, 240, seed=1)
    kms.ask("fence gate")
    kms.set("primary0", FB_ID=following, IN_FENCE_FD="in:gate")
    kms.ask(f"{kms.take_staged()}commit nonblock event; move 0 20 30")
    await_cursor(vbox, 20, 30)

    kms.ask("signal gate")
    kms.event()
    kms.cursor(None)
    await_window(vbox, following.picture)


def test_the_console_stays_lit_when_the_window_grows_and_shrinks(vbox):
    def await_red_window(width, height):
        def is_red():
            window = vbox.window()
            return window.shape[:2] == (height, width) and (window[:400, :500] == RED).all()

        vbox.run(r"printf '\033[41m\033[2J' >/dev/tty1")
        wait_until(is_red, f"a red console of {width}x{height}")

    vbox.unload_driver()
    vbox.hint(0, 800, 600)
    vbox.load_driver()
    await_red_window(800, 600)
    largest = tuple(map(int, vbox.output("cat /sys/class/graphics/fb0/virtual_size").split(",")))

    vbox.hint(0, 600, 450)
    await_red_window(600, 450)
    vbox.hint(0, 1300, 900)
    await_red_window(min(1300, largest[0]), min(900, largest[1]))
    with Kms(vbox) as kms:
        assert kms.preferred_size() == (1300, 900)
