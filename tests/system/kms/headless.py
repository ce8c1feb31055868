# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The headless display in a machine."""

from .client import Kms

DRIVER = "drm_writeback"
WIDTH, HEIGHT = 160, 120
SYSFS = f"/sys/bus/platform/drivers/{DRIVER}"


class Headless:
    unbind_command = f"echo {DRIVER} >{SYSFS}/unbind"
    bind_command = f"echo {DRIVER} >{SYSFS}/bind"

    def __init__(self, machine):
        self.machine = machine
        self.clients = []

    def load(self, parameters=f"outputs=2 mode={WIDTH}x{HEIGHT}", pipeline=""):
        """A fresh card, with every property at its default."""
        self.unload()
        if pipeline:
            self.machine.run(f"modprobe -r transom_kms; modprobe transom_kms {pipeline}")
        minor = self.machine.output(f"modprobe {DRIVER} {parameters} && "
                                    f"cd {SYSFS}/{DRIVER}/drm && echo card*").removeprefix("card")
        self.card = f"card{minor}"
        self.debugfs = f"/sys/kernel/debug/dri/{minor}"

    def unload(self):
        self.close_clients()
        self.machine.wait_for(f"test ! -e {SYSFS} || rmmod {DRIVER}")

    def open(self, api=""):
        self.clients.append(Kms(self.machine, f"/dev/dri/{self.card}", api))
        return self.clients[-1]

    def close_clients(self):
        while self.clients:
            self.clients.pop().process.kill()

    def counter(self, name, output=0):
        return int(self.machine.output(f"cat {self.debugfs}/crtc-{output}/{name}"))

    def clock_is_ticking(self):
        return self.machine.succeeds("grep -q transom_clock_tick /proc/timer_list")
