# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs beside VirtualBox, and prints what its API knows of a machine's pointer, as JSON."""

import json
import sys

import vboxapi


def main(name: str) -> None:
    manager = vboxapi.VirtualBoxManager()
    session = manager.openMachineSession(manager.getVirtualBox().findMachine(name))
    mouse = session.console.mouse
    shape = mouse.pointerShape
    masks = bytes(manager.getArray(shape, "shape") or b"")
    print(json.dumps({
        "integrated": bool(mouse.absoluteSupported), "visible": bool(shape.visible),
        "alpha": bool(shape.alpha), "size": [shape.width, shape.height],
        "hot_spot": [shape.hotX, shape.hotY], "masks": masks.hex()}))
    manager.closeMachineSession(session)


if __name__ == "__main__":
    main(sys.argv[1])
