# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs weston in a Xen guest, and serves it to a browser until it is interrupted."""

import signal
import sys

from tools.demo.terminal import WESTON_CONFIG
from tools.lab import LabError, Xen, start_weston
from tools.lab.desktop import WAYLAND_DISPLAY
from tools.lab.host import say
from tools.lab.novnc import novnc_root, serve_novnc
from tools.lab.relay import relay

# Under emulation a key's release can come so late that the guest would repeat it.
CONFIG = WESTON_CONFIG + "[keyboard]\nrepeat-delay=1500\n"


def run() -> None:
    novnc_root()
    with Xen() as xen:
        backend = xen.start_backend()
        backend.expect("ready")
        guest = xen.guest
        guest.xl("vkb-attach", "backend-type=linux feature-abs-pointer=1 width=32767 height=32767")
        guest.xl("vdispl-attach", "connectors=main:1280x800")
        guest.wait_for("grep -qx connected /sys/class/drm/card0-Virtual-1/status")
        with (start_weston(guest, config=CONFIG),
              relay(xen.dom0, f"/run/transom/by-name/{guest.name}-0-0") as port,
              serve_novnc(port) as address):
            guest.start(f"cd; WAYLAND_DISPLAY={WAYLAND_DISPLAY} "
                        "exec weston-terminal --shell=/bin/bash")
            say("open this address in a browser; Ctrl-C ends the demo")
            print(f"{address}&resize=scale", flush=True)
            xen.dom0.channel.wait(lambda: not backend.running, timeout=None)
            raise LabError(f"the backend has ended:\n{backend.log}")


def main() -> int:
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.default_int_handler)
    try:
        run()
    except KeyboardInterrupt:
        pass
    except (LabError, OSError) as error:
        say(str(error))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
