# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Pictures as arrays of rows of RGB bytes."""

import io
from pathlib import Path

import numpy
import numpy.typing
import PIL.Image

Pixels = numpy.typing.NDArray[numpy.uint8]


def read_png(source: bytes | Path) -> Pixels:
    with PIL.Image.open(io.BytesIO(source) if isinstance(source, bytes) else source) as image:
        return numpy.array(image.convert("RGB"))


def write_png(pixels: Pixels, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    PIL.Image.fromarray(pixels).save(file)


def assert_same_pixels(actual: Pixels, expected: Pixels, tolerance: int = 0) -> bool:
    """Returns True, so that wait_until() can retry it."""
    assert actual.shape == expected.shape, f"the picture is {actual.shape}, not {expected.shape}"
    wrong = numpy.argwhere((abs(actual.astype(numpy.int16) - expected) > tolerance).any(axis=2))
    if len(wrong):
        y, x = wrong[0]
        raise AssertionError(f"{len(wrong)} pixels differ; the first, at x={x} y={y}, is "
                             f"{actual[y, x]} and not {expected[y, x]}")
    return True
