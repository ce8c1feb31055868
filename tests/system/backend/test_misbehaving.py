# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Our frontend under a backend that breaks the protocol, and afterwards under a good one."""

import re
import signal
import time

import pytest

from backend.displif import listing
from display.vdispl import Vdispl, request_timeout
from tools.lab import assert_same_pixels, wait_until

pytestmark = pytest.mark.hostile


def case(flags, complaint=None, quick=False):
    return pytest.param(flags, complaint, id=flags.split()[-1].strip("-"),
                        marks=() if quick else pytest.mark.full)


@pytest.fixture
def kms(guest, daemon):
    with Vdispl(guest, "320x200") as display, display.ready().open() as client:
        with request_timeout(guest, 3000):
            yield client


def counters(dom0, guest):
    return listing(dom0)[guest.domid]["devices"][0]["counters"]


def await_picture(guest, picture):
    guest.xen.dom0.wait_for(f"transom screenshot {guest.domid} /dev/null")
    wait_until(lambda: assert_same_pixels(guest.screenshot(), picture), "the picture")


@pytest.mark.parametrize("flags, complaint", [
    case("--misbehave index-leap", "response index is out of range", quick=True),
    case("--misbehave index-back", "response index is out of range"),
    case("--misbehave duplicate-id", "out of range|not in flight"),
    case("--misbehave unknown-id", "which is not in flight"),
    case("--misbehave wrong-operation", "answered .* as operation"),
    case("--misbehave odd-status", "refused"),
    case("--misbehave event-leap", "event index is out of range"),
    case("--misbehave event-back", "event index is out of range"),
    case("--misbehave reorder"),
    case("--misbehave rewrite"),
    case("--misbehave unknown-event"),
    case("--misbehave storm"),
    case("--misbehave random-states"),
    case("--ignore all", "did not answer"),
])
def test_flips_go_on_and_a_good_backend_brings_the_picture_back(xen, dom0, guest, kms, flags,
                                                                complaint):
    buffers = [kms.buffer(320, 200, seed=seed) for seed in (1, 2)]
    kms.show(buffers[0])
    xen.stop_backend(signal.SIGKILL)
    known, start = len(guest.kernel_log()), time.monotonic()

    def complaints():
        return [line for line in guest.kernel_log()[known:] if "vdispl" in line]

    def provoked():
        for buffer in buffers:
            kms.flip(buffer)
        done = counters(dom0, guest)
        return done.get("injected", 0) + done.get("ignored", 0) >= 2 and (
            not complaint or any(re.search(complaint, line) for line in complaints()))

    with dom0.start(f"exec transom-test-backend serve {flags}") as hostile:
        hostile.expect("ready")
        wait_until(provoked, f"the guest to meet {flags}")
    # The kernel's default rate: ten lines in five seconds, and one to say so
    assert len(complaints()) <= 11 * ((time.monotonic() - start) // 5 + 2)

    xen.start_backend()
    await_picture(guest, buffers[1].picture)


@pytest.mark.full
def test_pages_that_stay_mapped_are_held_until_they_are_let_go(xen, dom0, guest, kms):
    pages = 320 * 200 * 4 // 4096
    xen.stop_backend()
    with dom0.start("exec transom-test-backend serve --keep-grants"):
        kms.show(kept := kms.buffer(320, 200, seed=3))
        await_picture(guest, kept.picture)
        kms.off()
        kms.destroy(kept)
        wait_until(lambda: "DBUF_DESTROY" in counters(dom0, guest), "the buffer's end")
        held = guest.grants()
        assert held > pages
    xen.start_backend()
    wait_until(lambda: guest.grants() <= held - pages, "the grants to come back")
