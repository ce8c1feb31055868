# SPDX-License-Identifier: GPL-2.0-only OR MIT
import pytest

from kms.client import Kms


@pytest.fixture
def kms(vbox):
    """A client of our driver, with the first screen on and the second off."""
    vbox.load_driver()
    with Kms(vbox) as client:
        client.off(1)
        yield client


@pytest.fixture
def usual_hints(vbox):
    yield
    vbox.hint(0, 640, 480, position=(0, 0))
    vbox.hint(1, 640, 480, position=(640, 0))
