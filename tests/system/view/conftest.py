# SPDX-License-Identifier: GPL-2.0-only OR MIT
import pytest

from display.vdispl import Vdispl

from .host import SIZE, Desk


@pytest.fixture(scope="package")
def disposable_dom0(xen):
    """With udev and our modules, dom0 would take other tests' scripted displays for its own."""
    yield xen.dom0
    xen.restart()


@pytest.fixture
def desk(xen, disposable_dom0):
    xen.start_backend().expect("ready")
    with Desk(xen) as made:
        yield made
    print(*(process.log for process in made.processes))


@pytest.fixture
def display(desk, guest):
    with Vdispl(guest, "{}x{}".format(*SIZE)) as attached:
        yield attached.ready()


@pytest.fixture
def kms(display):
    with display.open() as client:
        yield client
