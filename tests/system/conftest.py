# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Gives tests their machines, one at a time, and fails a test that leaves a problem in one."""

import contextlib

import pytest

from tools.lab import LabError, Machine, Plain, Xen
from tools.lab.vbox import VBox

MACHINE_FIXTURES = ("plain", "xen", "vbox")


class Bench:
    """Holds the one computer that is running.

    That is a context manager with problems(), restart() and keep_logs.
    """

    def __init__(self):
        self.running = None
        self._stack = contextlib.ExitStack()

    def start(self, create):
        self.stop()
        try:
            computer = create()
        except LabError as error:
            pytest.exit(f"the build failed, so no test can run\n{error}", returncode=1)
        self.running = self._stack.enter_context(computer)
        return self.running

    def stop(self):
        with self._stack:
            running, self.running = self.running, None
            if running and (problems := running.problems() or leaks_in(running)):
                running.keep_logs = True
                pytest.fail("\n".join(problems), pytrace=False)


BENCH = Bench()


def leaks_in(computer):
    if not isinstance(computer, Plain | Xen) or not computer.kernel.has_kasan:
        return []
    return (computer.guest if isinstance(computer, Xen) else computer).leaks()


def machine_of(item):
    return max((number for number, name in enumerate(MACHINE_FIXTURES)
                if name in item.fixturenames), default=-1)


def pytest_itemcollected(item):
    for name in MACHINE_FIXTURES:
        if name in item.fixturenames:
            item.add_marker(name)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=machine_of)


def pytest_runtest_logreport(report):
    if report.failed and BENCH.running:
        BENCH.running.keep_logs = True


@pytest.fixture(scope="session")
def bench():
    yield BENCH
    BENCH.stop()


@pytest.fixture(scope="session")
def plain(bench):
    return bench.start(Plain)


@pytest.fixture(scope="session")
def xen(bench):
    return bench.start(Xen)


@pytest.fixture(scope="session")
def vbox(bench):
    return bench.start(VBox)


@pytest.fixture
def dom0(xen):
    return xen.dom0


@pytest.fixture
def guest(xen):
    return xen.guest


@pytest.fixture(autouse=True)
def healthy_machines(request):
    """A warning, an oops, a death or a leaked grant fails this test and spares the next."""
    marker = request.node.get_closest_marker("expects_traces")
    Machine.expected_traces = marker and marker.args[0]
    yield
    if BENCH.running and (problems := BENCH.running.problems()):
        BENCH.running.keep_logs = True
        BENCH.running.restart()
        pytest.fail("\n".join(problems), pytrace=False)
