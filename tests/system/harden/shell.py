# SPDX-License-Identifier: GPL-2.0-only OR MIT


class Shell:
    """A shell that stays. On the checking kernel, starting one takes longer than most commands."""

    def __init__(self, machine):
        self._process = machine.start("exec bash")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()

    def ask(self, command):
        """The one line that a command prints."""
        return self._process.ask(command)

    def succeeds(self, command):
        return self.ask(f"{{ {command}; }} >/dev/null; echo $?") == "0"

    def run(self, command):
        assert self.succeeds(command), f"{command}: {self._process.stderr[-1000:]}"
