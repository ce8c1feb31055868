# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""transom.service, under a systemd that has a PID namespace of dom0 to itself."""

import contextlib

import pytest

from backend.viewer import Viewer
from kms.pixels import pattern, pattern_bytes
from tools.lab import assert_same_pixels

# The lab's dom0 is up already, so nothing else is to be started.
ALONE = """
[Unit]
DefaultDependencies=no
[Service]
StandardOutput=null
StandardError=append:/tmp/transom.log
"""
MASKED = "modprobe@.service systemd-tmpfiles-setup.service systemd-journald.socket tmp.mount"


@contextlib.contextmanager
def start_units(xen, unit):
    """Starts one of the installed units, and gives systemd's process."""
    dom0 = xen.dom0
    xen.stop_backend()
    for name in "transom", "transom-view@":
        dom0.run(f"mkdir -p /etc/systemd/system/{name}.service.d")
        dom0.write(f"/etc/systemd/system/{name}.service.d/alone.conf", ALONE)
    dom0.run(f"for unit in {MASKED}; do ln -sf /dev/null /etc/systemd/system/$unit; done")
    with dom0.start("container=lab exec unshare --pid --fork --kill-child --mount-proc "
                    f"--propagation slave /usr/lib/systemd/systemd --unit={unit}") as systemd:
        try:
            dom0.wait_for("transom list")
            yield systemd
        finally:
            print(systemd.log, dom0.output("cat /tmp/transom.log"))


@pytest.fixture
def service(xen, dom0):
    with start_units(xen, "transom.service"):
        yield dom0.output("pidof transom")


@pytest.fixture
def disposable_dom0(xen):
    yield
    xen.restart()


@pytest.mark.full
def test_the_confined_daemon_does_its_whole_job(disposable_dom0, dom0, service, add_display):
    status = dom0.output(f"cat /proc/{service}/status")
    assert "CapBnd:\t00000000000000c0" in status and "Seccomp:\t2" in status
    assert not dom0.succeeds(f"touch /proc/{service}/root/etc/written")

    display = add_display(nodes={"be-alloc": 1}).connect()
    display.show(64, 64, pattern_bytes(64, 64, 1), allocate=True)
    assert_same_pixels(display.screenshot(), pattern(64, 64, 1))
    with Viewer(dom0, f"/run/transom/vnc-0-{display.index}-0") as viewer:
        viewer.await_picture(pattern(64, 64, 1))
