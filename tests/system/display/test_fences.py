# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A backend that has fallen silent delays no writeback fence."""

import signal

from display.vdispl import Vdispl
from tools.lab import assert_same_pixels


def test_a_writeback_fence_signals_while_another_output_waits_for_the_backend(xen, guest):
    backend = xen.start_backend()
    with Vdispl(guest, "64x48", "64x48") as display, display.ready().open() as kms:
        first, second = kms.buffer(64, 48, seed=1), kms.buffer(64, 48, seed=2)
        target = kms.buffer(64, 48)
        for output in range(2):
            kms.show(first, output)
        kms.capture(1)

        backend.signal(signal.SIGSTOP)
        try:
            kms.plane("primary0", second)
            kms.set("crtc0", OUT_FENCE_PTR="out:flipped")
            kms.writeback(target, 1)
            kms.commit("nonblock")
            assert kms.wait("written") < kms.wait("flipped")
        finally:
            backend.signal(signal.SIGCONT)
        assert backend.running
        assert_same_pixels(kms.picture(target), first.picture)
