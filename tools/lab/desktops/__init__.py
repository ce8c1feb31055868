# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A Xen guest that boots systemd, from a root of its own with Debian's desktops."""

from .machine import DesktopGuest, DesktopXen
from .root import USER

__all__ = ["DesktopGuest", "DesktopXen", "USER"]
