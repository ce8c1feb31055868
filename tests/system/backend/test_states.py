# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The XenBus state machine, and what the daemon does when it starts and ends."""

import signal

import pytest

from backend.displif import (CLOSED, CLOSING, CONNECTED, INIT_WAIT, INITIALISING, RECONFIGURING,
                             listing)
from kms.pixels import pattern_bytes
from tools.lab import wait_until


@pytest.mark.parametrize("frontend, backend", [
    (INITIALISING, INIT_WAIT), (RECONFIGURING, RECONFIGURING), (CLOSING, INIT_WAIT),
    (CLOSED, CLOSED), ("junk", CLOSED)])
def test_a_frontend_that_leaves_is_unmapped_and_can_return(dom0, display, frontend, backend):
    display.show(8, 8, pattern_bytes(8, 8, 1))
    display.write({"state": frontend})
    display.await_state(backend)
    assert listing(dom0)[0]["mapped_pages"] == 0
    display.write({"state": INITIALISING})
    display.connect()


def test_a_device_that_goes_offline_closes_and_is_forgotten(dom0, display):
    display.write({"online": 0, "state": CLOSING}, display.back)
    display.await_state(CLOSED)
    display.remove()
    wait_until(lambda: 0 not in listing(dom0), "the device to go")
    assert display.call("read", display.back) is None
    assert not [name for name in dom0.listdir("/run/transom") if name.startswith("vnc-0-")]


@pytest.mark.parametrize("node, value, complaint", [
    ("0/req-ring-ref", "12\nabc", r'0/req-ring-ref is "12\\x0aabc", which is not a number'),
    ("0/evt-event-channel", 4000, "cannot bind event channel 4000"),
    ("version", 3, 'version is "3", which is neither 1 nor 2')])
def test_a_bad_node_is_named_and_the_next_try_works(daemon, add_display, node, value, complaint):
    display = add_display()
    display.offer({node: value})
    display.await_state(CLOSED)
    daemon.expect(f"vdispl {display.index}: closing: .*{complaint}")
    display.write({"version": 2, "state": INITIALISING})
    display.connect()


def test_a_leaping_request_index_closes_the_device(daemon, display):
    display.call("leap", display.connectors[0], 33)
    display.await_state(CLOSED)
    daemon.expect("the request index went from 0 to 33")


def test_a_successor_never_takes_over_used_rings(xen, display):
    xen.stop_backend(signal.SIGKILL)
    display.await_state(CONNECTED)
    xen.start_backend()
    display.await_state(INITIALISING)
    assert listing(xen.dom0)[0]["mapped_pages"] == 0
    display.write({"state": INITIALISING})
    display.connect()


def test_rings_that_were_offered_to_a_leaving_backend_serve_its_successor(xen, daemon, add_display):
    display = add_display()
    display.await_state(INIT_WAIT)
    xen.stop_backend()
    display.await_state(INITIALISING)
    display.publish()
    xen.start_backend()
    display.await_state(CONNECTED)


def test_sigterm_asks_the_frontend_to_wait_for_a_successor(daemon, display):
    daemon.signal(signal.SIGTERM)
    wait_until(lambda: display.call("read", f"{display.back}/state") in ("7", "1"), "Reconfiguring")
    display.write({"state": INITIALISING})
    assert daemon.wait().returncode == 0
    display.await_state(INITIALISING)
