# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A plugin for pytest that notes each test as it passes, and leaves out those noted before."""

from pathlib import Path

import pytest


def passed_in(file: Path) -> set[str]:
    return set(file.read_text().splitlines()) if file.exists() else set()


class Resume:
    def __init__(self, file: Path) -> None:
        self._file = file
        self._spoilt: set[str] = set()

    def pytest_collection_modifyitems(self, config: pytest.Config,
                                      items: list[pytest.Item]) -> None:
        passed = passed_in(self._file)
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in passed])
        items[:] = [item for item in items if item.nodeid not in passed]

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """The lab looks for warnings and leaks in the teardown."""
        if not report.passed:
            self._spoilt.add(report.nodeid)
        elif report.when == "teardown" and report.nodeid not in self._spoilt:
            with open(self._file, "a") as file:
                print(report.nodeid, file=file)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--passed-file", type=Path, required=True)


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(Resume(config.getoption("passed_file")))
