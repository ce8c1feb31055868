# SPDX-License-Identifier: GPL-2.0-only OR MIT
import itertools
from pathlib import Path

import pytest

from backend.displif import ScriptedDisplay

_indexes = itertools.count(10)


@pytest.fixture
def daemon(xen):
    backend = xen.start_backend()
    backend.expect("ready")
    return backend


@pytest.fixture(scope="module")
def scripted_frontends():
    """The running script, if any. It is slow to start, so a module's tests share it."""
    running = []
    yield running
    for process in running:
        process.kill()


@pytest.fixture
def add_display(dom0, scripted_frontends):
    """Gives dom0 a display, as xl would. The test is its frontend."""
    if not (scripted_frontends and scripted_frontends[-1].running):
        dom0.put(Path(__file__).with_name("scripted_frontend.py"), "/tmp/scripted_frontend.py")
        scripted_frontends.append(dom0.start("exec python3 /tmp/scripted_frontend.py"))
    displays = []

    def add(*resolutions, nodes=None):
        displays.append(ScriptedDisplay(dom0, scripted_frontends[-1], next(_indexes),
                                        resolutions or ["640x480"], nodes or {}))
        return displays[-1]

    yield add
    for display in displays:
        display.remove()


@pytest.fixture
def display(daemon, add_display):
    return add_display().connect()
