# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Virtual machines for Transom's tests, demos and benchmarks."""

from .agent import AgentMachine, Process
from .desktop import start_sway, start_weston
from .host import BUILD, CACHE, CHECKOUT, LabError, cached, progress
from .kernel import Kernel, find_kernel
from .lock import machine_lock
from .machine import CommandFailed, Machine, MachineDied, Result, wait_until
from .pictures import assert_same_pixels, read_png, write_png
from .plain import Plain
from .root import Root, lab_root
from .setup import Setup
from .xen import Guest, Xen

__all__ = [
    "AgentMachine", "BUILD", "CACHE", "CHECKOUT", "CommandFailed", "Guest", "Kernel", "LabError",
    "Machine", "MachineDied", "Plain", "Process", "Result", "Root", "Setup", "Xen",
    "assert_same_pixels", "cached", "find_kernel", "lab_root", "machine_lock", "progress",
    "read_png", "start_sway", "start_weston", "wait_until", "write_png",
]
