# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Cards and monitors that come and go through configfs."""

import errno
import json

import pytest

import manual
from tools.lab import assert_same_pixels, read_png, start_sway, wait_until

from . import monitors
from .client import Kms, refused
from .headless import DRIVER
from .on_demand import CONFIGFS, OnDemand


@pytest.fixture
def card(plain, unloaded):
    with OnDemand(plain, "a", "b") as made:
        for name in "ab":
            made.write(f"connectors/{name}/mode", "160x120")
        yield made


def test_a_card_exists_only_while_it_is_enabled(plain, card):
    assert not plain.succeeds(f"ls -d /sys/bus/platform/drivers/{DRIVER}/{DRIVER}*")
    assert (card.read("enabled"), card.read("node")) == ("0", "")
    for _ in range(2):
        node = card.enable()
        assert card.read("connectors/b/name").startswith("Virtual-")
        with Kms(plain, node) as kms:
            buffer = kms.buffer(160, 120, seed=1)
            kms.show(buffer, 1)
            assert_same_pixels(kms.capture(1), buffer.picture)
        card.write("enabled", 0)
        assert not plain.succeeds(f"test -e {node}")


def test_cards_stand_beside_each_other_and_beside_the_parameters_one(plain, headless):
    with OnDemand(plain, "a", name="one") as one, OnDemand(plain, "a", name="two") as two:
        one.write("connectors/a/mode", "64x48")
        two.write("connectors/a/mode", "80x60")
        sizes = []
        for node in one.enable(), two.enable(), f"/dev/dri/{headless.card}":
            with Kms(plain, node) as kms:
                sizes.append(kms.preferred_size())
        assert sizes == [(64, 48), (80, 60), (160, 120)]
        assert not plain.succeeds(f"rmmod {DRIVER}")


def test_each_change_of_a_monitor_is_announced(plain, card):
    node = card.enable()
    with Kms(plain, node) as kms, plain.start(
            "exec udevadm monitor --kernel --property --subsystem-match=drm") as events:
        def change(file, value):
            before = events.log.count("HOTPLUG=1")
            card.write(f"connectors/b/{file}", value)
            wait_until(lambda: events.log.count("HOTPLUG=1") > before, "a hotplug event")

        events.expect("KERNEL - the kernel uevent")
        change("mode", "2560x1440@59.94")
        assert kms.modes(1, millihertz=True)[0] == "2560x1440@59940*"
        assert card.read("connectors/b/mode") == "2560x1440@59.940"
        assert kms.properties("connector1")["suggested X"] == 160

        change("position", "30,400")
        properties = kms.properties("connector1")
        assert (properties["suggested X"], properties["suggested Y"]) == (30, 400)

        change("physical_size", "597x336")
        listed = json.loads(plain.output(f"drm_info -j {node}"))[node]["connectors"][1]
        assert (listed["phy_width"], listed["phy_height"]) == (597, 336)

        for status, connected in (2, False), (1, True), ("disconnected", False):
            change("status", status)
            assert kms.connected(1) == connected and kms.connected(0)


def test_an_edid_is_taken_as_bytes_or_as_hexadecimal_and_is_the_whole_list(plain, card):
    edid = monitors.edid_of_1440x900()
    plain.write("/tmp/edid", edid)
    plain.run(f"cat /tmp/edid >{card.path}/connectors/a/edid")
    card.write("connectors/b/edid", edid.hex(" "))
    with Kms(plain, card.enable()) as kms:
        for output, name in enumerate("ab"):
            assert kms.modes(output) == ["1440x900@60*"]
            assert kms.blob(f"connector{output}", "EDID") == edid
            plain.run(f"cat {card.path}/connectors/{name}/edid | cmp - /tmp/edid")
        card.write("connectors/a/edid", "")
        monitors.assert_lists_modes_for_desktops(kms, "160x120")


def test_a_bad_value_is_refused_by_its_cause_and_changes_nothing(plain, card):
    edid = monitors.edid_of_1440x900()
    card.enable()
    for file, value, cause in [
            ("mode", "wide", "not WIDTHxHEIGHT"), ("mode", "8193x100", "not from 1x1@1"),
            ("status", "3", "not 1 (connected)"), ("position", "-1,0", "not auto, or X,Y"),
            ("physical_size", "0x5", "not 0x0"), ("edid", "hello", "hexadecimal"),
            ("edid", edid.hex()[:-1], "hexadecimal"), ("edid", edid[:100].hex(), "whole blocks"),
            ("edid", 2 * edid.hex(), "as many blocks"),
            ("edid", (edid[:20] + b"\1" + edid[21:]).hex(), "checksum")]:
        before = card.read(f"connectors/a/{file}")
        assert "Invalid argument" in card.write(f"connectors/a/{file}", value, check=False).stderr
        assert any(f"remote/connectors/a/{file}: the value is" in line and cause in line
                   for line in plain.kernel_log())
        assert card.read(f"connectors/a/{file}") == before
    assert "Invalid argument" in card.write("enabled", "perhaps", check=False).stderr


def test_a_card_has_one_to_sixteen_connectors_which_are_fixed_while_it_is_enabled(plain, card):
    def refusal(command):
        assert not plain.succeeds(f"cd {card.path} && {command}")
        return "\n".join(plain.kernel_log())

    with Kms(plain, card.enable()) as kms:
        assert "enabled card cannot get another" in refusal("mkdir connectors/c")
        plain.run(f"rmdir {card.path}/connectors/a")
        assert not kms.connected(0) and kms.connected(1)
    card.write("enabled", 0)
    assert "at most 16 connectors" in refusal("mkdir connectors/{1..16}")
    assert "needs a directory in connectors/" in refusal("rmdir connectors/* && echo 1 >enabled")


def test_removing_a_card_with_a_client_a_job_and_fences_is_safe(plain, exporters, card):
    with Kms(plain, card.enable()) as kms:
        desktop = kms.buffer(160, 120, seed=1)
        kms.show(desktop)
        kms.ask("fence gate")
        kms.set("primary0", FB_ID=desktop, IN_FENCE_FD="in:gate")
        kms.set("crtc0", OUT_FENCE_PTR="out:flipped")
        kms.writeback(kms.buffer(160, 120))
        node = card.read("node")
        kms.commit("nonblock")
        with plain.start(f"rmdir {card.path}/connectors/* {card.path} && echo gone") as removal:
            plain.wait_for(f"test ! -e {node}")
            kms.ask("signal gate")
            removal.expect("gone")
        with refused(errno.ENODEV):
            kms.wait("written")
        assert kms.wait("flipped")
        with refused(errno.ENODEV):
            kms.flip(desktop)
        assert_same_pixels(kms.picture(desktop), desktop.picture)


def test_sway_follows_monitors_that_come_change_and_go(plain, card):
    def await_modes(*expected):
        def listed():
            outputs = json.loads(plain.output("swaymsg -s /run/user/sway-ipc.$(id -u).$(pidof sway)"
                                              ".sock -t get_outputs"))
            assert sorted(tuple(output["current_mode"][key] for key in (
                "width", "height", "refresh")) for output in outputs) == sorted(expected)
            return True

        wait_until(listed, "sway's monitors")

    card.write("connectors/b/status", 2)
    with start_sway(plain, "xwayland disable\nswaybg_command -",
                    f"WLR_DRM_DEVICES={card.enable()}"):
        await_modes((160, 120, 60000))
        card.write("connectors/b/mode", "333x222@24")
        card.write("connectors/b/status", 1)
        await_modes((160, 120, 60000), (333, 222, 24000))
        card.write("connectors/b/mode", "400x300")
        await_modes((160, 120, 60000), (400, 300, 60000))
        card.write("connectors/b/mode", "400x300@30")
        await_modes((160, 120, 60000), (400, 300, 30000))
        card.write("connectors/b/status", 2)
        await_modes((160, 120, 60000))


@pytest.mark.full
def test_the_manuals_recipe_records_a_desktop(plain, unloaded):
    """The first 10 seconds may be over before an emulated sway has drawn, so it records twice."""
    recipe = manual.example("A recorded desktop with no GPU", "headless")
    try:
        with plain.start(f"cd /tmp; set -e\n{recipe}echo recorded; read; "
                         f"rm desktop.mp4; {recipe.splitlines()[-1]}; echo again; wait") as shell:
            shell.expect("^recorded", 900)
            plain.wait_for("pidof swaybar")
            shell.write("\n")
            shell.expect("^again", 900)
            plain.run("pkill -x sway")
            shell.wait()
        plain.run("ffmpeg -v error -y -i /tmp/desktop.mp4 -update 1 /tmp/last.png", timeout=600)
        picture = read_png(plain.read("/tmp/last.png"))
        assert picture.shape[:2] == (1440, 2560) and picture[:20].std() > 5
    finally:
        plain.run(f"cd {CONFIGFS}; rmdir */connectors/* */; rmmod transom_screen_camera")
