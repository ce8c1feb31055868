# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Includes point one way: driver, readers, common, core. The backend stands apart."""

import functools
import graphlib
import os
import re
from pathlib import Path

import pytest

from tools.lab import CHECKOUT

CORE, COMMON, READERS, DRIVER = range(4)
LAYERS = {"core-cxx": CORE, "drm-common": COMMON, "xen-common": COMMON, "v4l2-common": COMMON,
          "drm-writeback": READERS, "drm-xen-front": DRIVER, "media-xen-camera": DRIVER,
          "vboxvideo": DRIVER}
INCLUDE = re.compile(r'^\s*#\s*include\s*["<](.+?)[">]', re.MULTILINE)


@functools.cache
def includes():
    """Pairs of one of the product's files and a file of the checkout that it includes."""
    pairs = []
    for top in (*LAYERS, "backend"):
        for file in (CHECKOUT / top).rglob("*"):
            if file.suffix in (".c", ".h", ".cpp", ".hpp"):
                for name in INCLUDE.findall(file.read_text()):
                    found = [path for path in (file.parent / name, CHECKOUT / name)
                             if path.is_file()]
                    pairs += [(file.relative_to(CHECKOUT), Path(os.path.relpath(path, CHECKOUT)))
                              for path in found[:1]]
    return pairs


def test_every_module_has_a_layer():
    modules = {file.parent.name for file in CHECKOUT.glob("*/module.mk")} - {"kunit"}
    assert modules | {"core-cxx"} == set(LAYERS)
    assert {file.parts[0] for pair in includes() for file in pair} == {*LAYERS, "backend"}


def test_a_module_includes_only_its_own_files_and_lower_layers():
    def allowed(top, other):
        return top == other or other in LAYERS and LAYERS[other] < LAYERS[top]

    assert not [f"{file} includes {header}" for file, header in includes()
                if file.parts[0] in LAYERS and not allowed(file.parts[0], header.parts[0])]


def test_the_backend_includes_only_its_own_files():
    """Otherwise it would be no independent witness of the frontends."""
    assert not [f"{file} includes {header}" for file, header in includes()
                if file.parts[0] == "backend" != header.parts[0]]


@pytest.mark.parametrize("unit", [lambda path: path.parent, lambda path: path],
                         ids=["directories", "files"])
def test_there_is_no_cycle(unit):
    examples = {(unit(header), unit(file)): f"{file} includes {header}"
                for file, header in includes() if unit(file) != unit(header)}
    graph = graphlib.TopologicalSorter()
    for included, including in examples:
        graph.add(including, included)
    try:
        graph.prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        pytest.fail("\n".join(examples[step] for step in zip(cycle, cycle[1:])), pytrace=False)
