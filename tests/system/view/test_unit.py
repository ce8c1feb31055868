# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""transom-view@.service, under a systemd that has a PID namespace of dom0 to itself."""

import pytest

from backend.test_unit import start_units
from backend.vkb import await_connections
from display.vdispl import Vdispl

from .host import SIZE


@pytest.mark.full
def test_it_starts_first_and_carries_on_through_a_reboot(xen, desk, dom0):
    with start_units(xen, "transom-view@kiosk.service") as systemd:
        for seed in 1, 2:
            with xen.boot_guest("kiosk", config=['vdispl = ["connectors=main:320x240"]']) as kiosk:
                await_connections(dom0, kiosk)
                with Vdispl(kiosk, "", attach=False).ready().open() as kms:
                    buffer = kms.buffer(*SIZE, seed=seed)
                    kms.show(buffer)
                    desk.shows(buffer.picture)
                    assert kms.preferred_size() == SIZE
        assert systemd.running and dom0.output("cat /tmp/transom.log").count("showing") == 2
