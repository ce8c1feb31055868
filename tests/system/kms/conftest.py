# SPDX-License-Identifier: GPL-2.0-only OR MIT

import pytest

from .headless import HEIGHT, WIDTH, Headless


@pytest.fixture
def exporters(plain):
    """For each test, since an earlier one's failure may have restarted the machine."""
    plain.run("modprobe vgem")


@pytest.fixture
def unloaded(plain):
    headless = Headless(plain)
    yield headless
    headless.unload()


@pytest.fixture
def headless(unloaded):
    unloaded.load()
    return unloaded


@pytest.fixture
def kms(headless):
    return headless.open()


@pytest.fixture
def desktop(kms):
    """A buffer that fills the first output."""
    buffer = kms.buffer(WIDTH, HEIGHT, seed=1)
    kms.modeset(WIDTH, HEIGHT)
    kms.plane("primary0", buffer)
    kms.commit()
    return buffer
