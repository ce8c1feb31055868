# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Joins the developer's terminal to a process in a machine."""

import os
import shutil
import sys
import termios
import threading
import tty

from .agent import AgentMachine, Process


def stream(machine: AgentMachine, command: str) -> int:
    """Runs a command without input, and shows its output as it comes."""
    return _show(machine.start(f"exec </dev/null 2>&1; {command}"))


def interact(machine: AgentMachine) -> int:
    if not sys.stdin.isatty():
        return _converse(machine.start("exec bash 2>&1"))
    columns, rows = shutil.get_terminal_size()
    process = machine.start(
        f"hostname {machine.name}; TERM=xterm exec script -qec "
        f"'stty rows {rows} columns {columns}; exec bash' /dev/null")
    settings = termios.tcgetattr(0)
    tty.setraw(0)
    try:
        return _converse(process)
    finally:
        termios.tcsetattr(0, termios.TCSADRAIN, settings)


def _converse(process: Process) -> int:
    def forward_input() -> None:
        while data := os.read(0, 1024):
            process.write(data)
        process.close_input()

    threading.Thread(target=forward_input, daemon=True).start()
    return _show(process)


def _show(process: Process) -> int:
    while data := process.read(timeout=None):
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    return process.wait().returncode
