# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Debian's desktops on Xen, under systemd and logind, with no options.

A desktop is slow to start, so it starts once, and its tests run in the order written.
"""

import re

import numpy
import pytest

import manual
from desktops import sessions
from desktops.host import FIRST, LARGER, SECOND, SMALLER, TIMEOUT, size_of
from kms.on_demand import OnDemand
from tools.lab import wait_until

pytestmark = pytest.mark.full

CURSOR_REACH = 40


def is_drawn(picture):
    """More than a console's text would cover."""
    return picture.any(axis=2).mean() > 0.5


def around(picture, x, y):
    return picture[y - CURSOR_REACH:y + CURSOR_REACH, x - CURSOR_REACH:x + CURSOR_REACH]


def check_console_is_lit(host, connector=0):
    """Two colours in turn, so that a stale picture cannot pass."""
    for code, colour in (42, (0, 170, 0)), (44, (0, 0, 170)):
        host.guest.run(rf"printf '\033[2J\033[H\033[{code}m%40s\033[0m\n' '' >/dev/tty0")
        host.await_picture(lambda picture: (picture[4, :320] == colour).all(),
                           "a coloured bar on the console", connector)


def await_row(desktop, first):
    second_x = FIRST[0] if desktop.keeps_positions else first[0]

    def is_row():
        assert desktop.monitors() == {"Virtual-1": (0, 0, *first),
                                      "Virtual-2": (second_x, 0, *SECOND)}
        return True

    wait_until(is_row, timeout=TIMEOUT, interval=2)


class TestConsole:
    def test_shows_a_login_prompt(self, host):
        host.guest.wait_for("grep -q login: /dev/vcs1", TIMEOUT)
        host.await_picture(lambda picture: size_of(picture) == FIRST and picture.any(), "text")

    def test_a_cursor_shows(self, host):
        host.guest.run(r"printf '\033[2J\033[H\033[?25l' >/dev/tty0")
        host.await_picture(lambda picture: not picture.any(), "an empty screen")
        host.guest.run(r"printf '\033[?25h' >/dev/tty0")
        wait_until(lambda: host.display.screenshot()[:16, :8].any(), "the cursor", TIMEOUT)

    def test_the_second_monitor_shows_the_same(self, host):
        check_console_is_lit(host, connector=1)

    # It ends on a size that the picture has: viewers never ask for the one that they show.
    @pytest.mark.parametrize("window, size",
                             [(SMALLER, SMALLER), (LARGER, FIRST), (SMALLER, SMALLER)],
                             ids=["smaller", "larger", "smaller-again"])
    def test_follows_the_window_within_its_framebuffer(self, host, window, size):
        host.resize(window)
        host.await_picture(lambda picture: size_of(picture) == size, "the new size")
        check_console_is_lit(host)

    def test_outlives_the_backend(self, host):
        host.kill_and_restart_backend()
        check_console_is_lit(host)


class DesktopTests:
    @pytest.fixture(scope="class")
    def desktop(self, host):
        host.resize(FIRST)
        session = self.session(host.guest)
        try:
            session.start()
            yield session
        finally:
            session.leave()

    @pytest.fixture(scope="class")
    def follower(self):
        """Whatever a desktop needs to follow the window. Most need nothing."""

    def test_starts(self, host, desktop):
        host.await_picture(lambda picture: size_of(picture) == FIRST and is_drawn(picture),
                           "a desktop", timeout=sessions.START_TIMEOUT)

    def test_the_second_monitor_is_to_the_right(self, host, desktop):
        await_row(desktop, FIRST)
        host.await_picture(lambda picture: size_of(picture) == SECOND and is_drawn(picture),
                           "a desktop on the second monitor", connector=1)

    def test_a_cursor_shows(self, host, desktop):
        """The one pointer spans both monitors."""
        stretch = (FIRST[0] + SECOND[0]) / FIRST[0]
        host.point_at(400, 100)
        for x, y in (30, 450), (30, 250):
            before = around(host.display.screenshot(), round(x * stretch), y)
            host.point_at(x, y)
            host.await_picture(lambda picture: 20 < (
                around(picture, round(x * stretch), y) != before).any(axis=2).sum() < 1000,
                "a cursor where the pointer is")

    def test_draws_in_a_format_that_the_backend_takes_as_it_is(self, host, desktop):
        """KWin takes either order of the colours, as its hash table lists them at that start."""
        state = host.guest.output("cat /sys/kernel/debug/dri/0/state")
        formats = re.findall(r"format=(\w+) .*\n.*\n\s*size=(\d+)x", state)
        assert {name for name, width in formats if int(width) >= SECOND[0]} in (
            {"XR24"}, {"AR24"}, {"AB24"})

    @pytest.mark.parametrize("size", [LARGER, SMALLER], ids=["larger", "smaller"])
    def test_follows_the_window(self, host, desktop, follower, size):
        host.resize(size)
        host.await_picture(lambda picture: size_of(picture) == size and is_drawn(picture),
                           "a desktop of the new size")
        await_row(desktop, size)

    def test_outlives_the_backend(self, host, desktop):
        pid, size = desktop.pid(), size_of(host.display.screenshot())
        host.kill_and_restart_backend()
        before = host.await_picture(lambda picture: size_of(picture) == size and is_drawn(picture),
                                    "the desktop")
        host.point_at(100, 350)
        host.await_picture(lambda picture: not numpy.array_equal(picture[60:], before[60:]),
                           "the cursor to move")
        assert desktop.pid() == pid

    def test_leaves_a_headless_card_alone_with_the_udev_rule(self, host, desktop):
        guest = host.guest

        def holds_the_card():
            return "/dev/dri/card1" in guest.output(f"ls -l /proc/{desktop.pid()}/fd")

        monitors = desktop.monitors()
        guest.run(manual.example("A headless card beside a desktop"), TIMEOUT)
        guest.run("udevadm settle", TIMEOUT)
        try:
            assert desktop.monitors() == monitors and not holds_the_card()
            assert guest.output("ls /run/systemd/seats") == "seat0"
        finally:
            guest.run("rmmod drm_writeback; rm /etc/udev/rules.d/72-*; udevadm control --reload")

    def test_takes_a_monitor_on_demand(self, host, desktop):
        def await_added(*sizes):
            def listed():
                monitors = desktop.monitors()
                assert [monitors[name][2:] for name in monitors.keys() - before] == list(sizes)
                return True

            wait_until(listed, timeout=TIMEOUT, interval=2)

        if not desktop.takes_new_cards:
            pytest.skip(f"{desktop.program} does not take a second card by itself")
        before = desktop.monitors().keys()
        with OnDemand(host.guest, "client") as card:
            card.write("connectors/client/status", "disconnected")
            node = card.enable()
            host.guest.run("udevadm settle", TIMEOUT)
            host.guest.wait_for(f"ls -l /proc/{desktop.pid()}/fd | grep -q {node} || "
                                f"journalctl -b | grep -q 'renderer for .{node}'", TIMEOUT)
            card.write("connectors/client/mode", "700x500")
            card.write("connectors/client/status", "connected")
            await_added((700, 500))
            card.write("connectors/client/mode", "660x520")
            await_added((660, 520))
            card.write("connectors/client/status", "disconnected")
            await_added()
        await_added()

    def test_leaving_it_gives_a_lit_console(self, host, desktop):
        desktop.leave()
        check_console_is_lit(host)


class TestSway(DesktopTests):
    session = sessions.Sway


class TestXorg(DesktopTests):
    session = sessions.Xorg

    @pytest.fixture(scope="class")
    def follower(self, host, desktop):
        """Xorg switches only when a client asks, as the manual's script does."""
        host.resize((900, 640))
        wait_until(lambda: re.search(r"900x640 .*\+", desktop.run("xrandr --current")),
                   "Xorg to list the new size", TIMEOUT)
        assert desktop.monitors()["Virtual-1"] == (0, 0, *FIRST)
        desktop.start_client(manual.example("Xorg") + "wait")
        host.guest.wait_for("pidof udevadm", TIMEOUT)


class TestKWin(DesktopTests):
    session = sessions.KWin


class TestGnome(DesktopTests):
    session = sessions.Gnome
