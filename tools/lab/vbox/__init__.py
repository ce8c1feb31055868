# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Real VirtualBox, on its own interpreter, with its windows in a virtual X server."""

from .machine import VBox

__all__ = ["VBox"]
