# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Backends that are older than ours, differ from it or misbehave."""

import pytest

from display.vdispl import Vdispl, serving, request_timeout
from tools.lab import wait_until


def long_edid(blocks):
    """Prefers 800x600, with VESA's timing. Its extensions are of no known kind."""
    base = bytearray(b"\0\xff\xff\xff\xff\xff\xff\0" + bytes(120))
    base[18:21] = 1, 4, 0x80
    base[38:54] = b"\1" * 16
    base[54:72] = bytes.fromhex("a00f 200031 581c20 2880 1400 000000 0000 1e")
    base[126] = blocks - 1
    extensions = (bytearray([0xff, number] + [0] * 126) for number in range(1, blocks))
    return b"".join(block[:127] + bytes([-sum(block) % 256]) for block in (base, *extensions))


def test_a_backend_with_all_of_displ_bes_habits(xen):
    size = (1366, 768)
    with serving(xen, "--habit all", "1366x768") as display, display.ready().open() as kms:
        assert display.status()["version"] == 2
        assert kms.preferred_size() == size

        padded, plain = kms.buffer(*size, seed=1, pitch=5632, offset=20), kms.buffer(*size, seed=2)
        kms.show(padded)
        display.shows(padded.picture)
        kms.time(10, f"flip 0 {plain}; flip 0 {padded}")
        kms.flip(plain)
        kms.destroy(padded)
        display.shows(plain.picture)

        wide = kms.buffer(1500, 800, seed=3)
        kms.show(wide, size=size, x=100, y=10)
        display.shows(wide.picture[10:778, 100:1466])
        assert display.status()["refusals"] == 0

        unsupported = kms.buffer(*size, "RGB565", seed=4)
        kms.show(unsupported)
        display.shows(unsupported.picture)
        assert display.status()["timeouts"] == 0
        assert "SET_FEATURES" not in display.backend_counters()
        assert "detached while visible" not in display.backend_counters()

        display.backend.kill()
        with xen.dom0.start(display.backend.command):
            display.await_state("Connected", reconnects=1)
            display.shows(unsupported.picture)

            kms.off()
            display.write_node("0/resolution", "3840x2160")
            wait_until(lambda: "3840x2160@60*" in kms.modes(), "4K at a sane rate")
            display.detach()


def test_version_1_gets_neither_get_edid_nor_a_data_offset(xen):
    with serving(xen, "--version-1") as display, display.ready().open() as kms:
        assert xen.dom0.output(f"xenstore-read {display.frontend}/version") == "1"
        buffer = kms.buffer(640, 480, seed=1, offset=20)
        kms.show(buffer)
        display.shows(buffer.picture)
        assert display.status()["pixels-composed"] > 0
        assert "GET_EDID" not in display.backend_counters()


def test_the_edid_wins_until_it_is_corrupt_or_missing(xen):
    edid = long_edid(256)
    xen.dom0.write("/tmp/edid", edid)
    with serving(xen, "--edid-file /tmp/edid") as display, display.ready().open() as kms:
        assert kms.preferred_size() == (800, 600)
        assert kms.blob("connector0", "EDID") == edid

        for contents, size in (edid[:-1] + b"\x55", (641, 481)), (b"", (642, 482)):
            xen.dom0.write("/tmp/edid", contents)
            display.write_node("0/resolution", f"{size[0]}x{size[1]}")
            wait_until(lambda: kms.preferred_size() == size, "the resolution node's mode")
        assert len(display.log("ignoring the EDID, because a checksum is wrong")) == 1


@pytest.mark.parametrize("sizes", [("400x300", "320x200"), ("320x200", "400x300")],
                         ids=["first-larger", "second-larger"])
def test_the_console_fills_each_monitor_though_one_is_described_late(xen, guest, sizes):
    with request_timeout(guest), \
            serving(xen, "--ignore GET_EDID --times 1", *sizes) as display:
        display.ready().await_state("Connected", reconnects=1)
        for connector, size in enumerate(sizes):
            picture = display.await_picture(lambda _: True, "the console", connector)
            assert f"{picture.shape[1]}x{picture.shape[0]}" == size


def test_a_refusal_is_one_log_line_and_no_error_for_clients(xen):
    with serving(xen, "--refuse GET_EDID,SET_CONFIG --errno 13") as display, \
            display.ready().open() as kms:
        assert kms.preferred_size() == (640, 480)
        buffer = kms.buffer(640, 480)
        kms.show(buffer)
        kms.time(5, f"flip 0 {buffer}")
        assert display.is_dark()
        assert len(display.log("refused GET_EDID: not permitted")) == 1
        assert len(display.log("refused SET_CONFIG: not permitted")) == 1


def test_a_request_that_is_never_answered_is_named_and_outlived(xen):
    with serving(xen, "--ignore DBUF_DESTROY --times 1") as display, \
            display.ready().open() as kms:
        first, second = kms.buffer(640, 480, seed=1), kms.buffer(640, 480, seed=2)
        kms.show(first)
        kms.flip(second)
        with request_timeout(xen.guest):
            kms.destroy(first)
            assert len(display.await_log("did not answer DBUF_DESTROY")) == 1
        display.await_state("Connected", reconnects=1)
        display.shows(second.picture)


def test_grants_that_stay_mapped_are_held_back_until_the_backend_ends(xen):
    with serving(xen, "--keep-grants") as display, display.ready().open() as kms:
        first = kms.buffer(640, 480, seed=1)
        kms.show(first)
        kms.flip(kms.buffer(640, 480, seed=2))
        kms.destroy(first)
        wait_until(lambda: display.status()["grants-stranded"] >= 300, "stranded grants")

        display.backend.kill()
        wait_until(lambda: display.status()["grants-stranded"] == 0, "the grants to end")
        xen.start_backend()


@pytest.mark.parametrize("versions, cause", [("two", "expected a list"), ("7", "none of these")])
def test_a_bad_versions_node_is_named(xen, versions, cause):
    xen.start_backend()
    with Vdispl(xen.guest, "320x240") as display:
        display.ready().rebind("unbind")
        xen.stop_backend(9)
        backend = xen.dom0.output(f"xenstore-read {display.frontend}/backend")
        xen.dom0.run(f"xenstore-write {backend}/versions {versions} {backend}/state 2")
        with xen.guest.start(f"echo {display.name} >/sys/bus/xen/drivers/vdispl/bind"):
            line, = display.await_log(f'versions is "{versions}"')
        assert cause in line
        xen.start_backend()
        display.ready()


def test_a_bad_be_alloc_node_is_named(xen):
    xen.start_backend()
    with Vdispl(xen.guest, "320x240") as display, display.ready().open() as kms:
        display.write_node("be-alloc", "yes")
        xen.stop_backend()
        xen.start_backend()
        display.await_log('be-alloc is "yes": expected 0 or 1')
        buffer = kms.buffer(320, 240, seed=1)
        kms.show(buffer)
        display.shows(buffer.picture)
