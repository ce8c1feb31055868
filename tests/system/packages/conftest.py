# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Builds the packages in roots that hold only what debian/control asks for."""

import functools
import re

import pytest

from tools.lab import BUILD, CHECKOUT, Root


def build_dependencies():
    listed = re.search(r"Build-Depends:\n((?: .*\n)+)", (CHECKOUT / "debian/control").read_text())
    providers = {"debhelper-compat": "debhelper", "dh-sequence-dkms": "dh-dkms"}
    return [providers.get(name, name) for name in re.findall(r"^ ([^ ,]+)", listed[1], re.M)]


@pytest.fixture(scope="session")
def build_packages():
    @functools.cache
    def build(suite):
        root = Root(f"{suite}-packaging", suite,
                    ("build-essential", "ccache", "lintian", *build_dependencies())).prepare()
        directory = BUILD.relative_to(CHECKOUT) / suite
        root.run(["make", "deb", f"BUILD={directory}"])
        return root, CHECKOUT / directory / "deb"

    return build
