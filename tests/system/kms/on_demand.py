# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A headless card that is made through configfs."""

import shlex

from .headless import DRIVER

CONFIGFS = f"/sys/kernel/config/{DRIVER}"


class OnDemand:
    """Use as `with OnDemand(machine, "a", "b") as card:`. It is not enabled yet."""

    def __init__(self, machine, *connectors, name="remote"):
        self.machine = machine
        self.path = f"{CONFIGFS}/{name}"
        directories = " ".join(f"{self.path}/connectors/{each}" for each in connectors)
        machine.run(f"""set -e
            modprobe {DRIVER} create_default_dev=0
            mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config
            mkdir {self.path} {directories}""")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.remove()

    def remove(self):
        self.machine.run(f"test ! -e {self.path} || {{ rmdir {self.path}/connectors/*; "
                         f"rmdir {self.path}; }}")

    def read(self, file):
        return self.machine.output(f"cat {self.path}/{file}")

    def write(self, file, value, check=True):
        return self.machine.run(f"echo {shlex.quote(str(value))} >{self.path}/{file}", check=check)

    def enable(self):
        """Gives the card's node."""
        self.write("enabled", 1)
        return self.read("node")
