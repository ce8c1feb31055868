# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""How programs find the card: through libdrm, sysfs and udev."""

import json

import pytest

from display.vdispl import Vdispl
from tools.lab import CHECKOUT

DRM_BUS_PLATFORM = 2
RULES = "60-transom-xen.rules"


@pytest.fixture(scope="module")
def displays(xen):
    xen.start_backend()
    with Vdispl(xen.guest, "64x48") as first, Vdispl(xen.guest, "64x48", index=1) as second:
        yield first.ready(), second.ready()


def test_libdrm_lists_each_card_as_a_device_of_its_own(guest, displays):
    cards = json.loads(guest.output("drm_info -j"))
    for display in displays:
        card = cards[f"/dev/dri/{display.card}"]
        assert card["driver"]["name"] == "xendrm-du"
        assert card["device"]["bus_type"] == DRM_BUS_PLATFORM


def test_sysfs_leads_from_the_xenbus_device_to_the_card_and_back(guest, displays):
    for display in displays:
        card = f"/sys/class/drm/{display.card}"
        guest.run(f"test {display.sysfs}/drm/{display.card} -ef {card}")
        guest.wait_for(f"grep -q xendrm {display.sysfs}/graphics/fb*/name")
        assert guest.output(f"cd {card}/device; cat nodename devtype; "
                            "basename $(readlink driver); realpath driver/module").split() == [
            f"device/vdispl/{display.index}", "vdispl", "vdispl", "/sys/module/drm_xen_front"]
        assert f"unique={display.name}" in guest.output(
            f"cat /sys/kernel/debug/dri/{display.card[4:]}/name")


def test_udev_gives_the_card_a_path_for_logind_and_a_link_by_its_xenbus_name(guest, displays):
    guest.run("mkdir -p /run/udev/rules.d")
    guest.put(CHECKOUT / "drm-xen-front" / RULES, f"/run/udev/rules.d/{RULES}")
    guest.run("udevadm control --reload; udevadm trigger --settle --action=change -s drm")
    try:
        for display in displays:
            node = f"/dev/dri/{display.card}"
            guest.run(f"test /dev/dri/by-path/xen-{display.name}-card -ef {node}")
            assert f"ID_PATH=xen-{display.name}-" in guest.output(f"udevadm info {node}")
    finally:
        guest.run(f"rm /run/udev/rules.d/{RULES}; udevadm control --reload")


def test_a_card_is_unbound_and_bound_through_its_own_driver_link(guest, displays):
    display = displays[1]
    driver = guest.output(f"realpath /sys/class/drm/{display.card}/device/driver")
    guest.run(f"echo {display.name} >{driver}/unbind; test ! -e {display.sysfs}/driver")
    for name in display.name, "vdispl-9", "vbd-51712":
        assert not guest.succeeds(f"echo {name} >{driver}/unbind")
    guest.run(f"echo {display.name} >{driver}/bind")
    display.ready().await_state("Connected")


def test_a_guest_without_a_vga_card_gets_no_warning(displays):
    assert displays[0].log("Transom Xen display") and not displays[0].log("VGA")
