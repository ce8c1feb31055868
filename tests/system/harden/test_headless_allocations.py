# SPDX-License-Identifier: GPL-2.0-only OR MIT

import errno

import pytest

from kms.headless import DRIVER, SYSFS, Headless

from .sweep import HEIGHT, OUT_OF_MEMORY, SIZE, WIDTH, succeeds, sweep, sweep_commit, sweep_probe

pytestmark = OUT_OF_MEMORY


@pytest.fixture
def headless(plain):
    card = Headless(plain)
    card.load(f"mode={SIZE}")
    yield card
    card.unload()


def test_probing_the_headless_display(plain, headless):
    """Looks in sysfs, since the kernel carries on if it lacks the memory to name a node in /dev."""
    sweep_probe(plain, SYSFS, DRIVER,
                lambda shell: shell.run("test -e /sys/class/drm/card?-Virtual-*/modes"))


@pytest.mark.parametrize("source", [None, "export", "udmabuf"])
def test_creating_a_buffer(plain, headless, source):
    def scenario(failing):
        with failing():
            # shmem says ENOSPC when it cannot allocate an inode.
            return succeeds(lambda: kms.destroy(kms.buffer(WIDTH, HEIGHT, source=source)),
                            (errno.ENOMEM, errno.ENOSPC))

    kms = headless.open()
    assert sweep(plain, scenario)["refused"]


def test_a_headless_commit(plain, headless):
    sweep_commit(headless.open(), composed=True)
