# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a developer can choose about a machine."""

import dataclasses
import os
from pathlib import Path

from .kernel import DEFAULT_KERNEL


def _variable(name: str) -> str:
    return os.environ.get(f"TRANSOM_LAB_{name}", "")


def _path(name: str) -> Path | None:
    return Path(_variable(name)).resolve() if _variable(name) else None


@dataclasses.dataclass(frozen=True)
class Setup:
    """Each default comes from the environment, so it also reaches tests, demos and benchmarks."""

    kernel: str = _variable("KERNEL") or DEFAULT_KERNEL
    # Module directories, test clients and "backend", as patterns. "-name" leaves one out.
    parts: tuple[str, ...] = tuple(_variable("PARTS").split()) or ("*",)
    stock: bool = bool(_variable("STOCK"))
    # A command for dom0 to run in place of `transom serve`.
    backend: str = _variable("BACKEND")
    # A folder that appears at /share.
    share: Path | None = _path("SHARE")
