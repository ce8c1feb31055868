# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One guest for all desktops, and a record of what each test left on its screens."""

import shutil

import pytest

from desktops.host import TIMEOUT, Host
from tools.lab import CHECKOUT, write_png
from tools.lab.desktops import DesktopXen

RECORDS = CHECKOUT / "build/desktops"


@pytest.fixture(scope="module")
def host(bench):
    yield Host(bench.start(DesktopXen))
    bench.stop()


@pytest.fixture(scope="class")
def records(request):
    directory = RECORDS / request.cls.__name__.removeprefix("Test").lower()
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir(parents=True)
    return directory


@pytest.fixture(autouse=True)
def record(request, host, records):
    yield
    name = request.node.name.removeprefix("test_")
    for connector in range(2):
        if (picture := host.display.screenshot(connector)) is not None:
            write_png(picture, records / f"{name}-{connector}.png")
    with open(records / "log", "a") as log:
        print(f"==== {name}", host.guest.output("""
            journalctl --output=short-monotonic --no-hostname --cursor-file=/run/cursor
            grep -E '^(plane|crtc)|format=|mode:' /sys/kernel/debug/dri/0/state""", TIMEOUT),
              sep="\n", file=log)
