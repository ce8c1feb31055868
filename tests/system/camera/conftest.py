# SPDX-License-Identifier: GPL-2.0-only OR MIT
import pytest

from . import rig


@pytest.fixture
def served(xen):
    """The guest, with the backend running. Its cameras are detached afterwards."""
    xen.start_backend()
    yield xen.guest
    rig.detach(xen.guest)


@pytest.fixture
def daemon(xen, served):
    """A new daemon, whose log has only what this test causes."""
    xen.stop_backend()
    xen.start_backend().expect("ready")
    return xen.backend


@pytest.fixture
def card(served):
    """The guest's node for the test card."""
    return rig.attach(served)


@pytest.fixture
def vivid(served, dom0):
    """The guest's node for dom0's /dev/video0."""
    rig.load_vivid(dom0)
    return rig.attach(served, "/dev/video0", "--formats YUYV,NV12,RGB3")
