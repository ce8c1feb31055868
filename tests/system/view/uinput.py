# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""uinput.py KIND NAME: an input device. Each line of input is a frame: TYPE CODE VALUE ..."""

import fcntl
import struct
import sys

EV_KEY, EV_REL, EV_ABS = 1, 2, 3
ABS_MT_SLOT, ABS_MT_TRACKING_ID = 0x2f, 0x39
INPUT_PROP_DIRECT, BUS_VIRTUAL = 1, 6
UI_DEV_CREATE, UI_DEV_SETUP, UI_ABS_SETUP = 0x5501, 0x405c5503, 0x401c5504
UI_SET_EVBIT, UI_SET_PROPBIT = 0x40045564, 0x4004556e

CODES = {
    "keyboard": {EV_KEY: range(1, 128)},
    "mouse": {EV_KEY: range(0x110, 0x115), EV_REL: (0, 1, 8)},
    "touchscreen": {EV_KEY: (0x14a,), EV_ABS: (0, 1, ABS_MT_SLOT, 0x35, 0x36, ABS_MT_TRACKING_ID)},
}

kind, name = sys.argv[1:]
device = open("/dev/uinput", "wb", buffering=0)
for type, codes in CODES[kind].items():
    fcntl.ioctl(device, UI_SET_EVBIT, type)
    for code in codes:
        fcntl.ioctl(device, UI_SET_EVBIT + type, code)
        if type == EV_ABS:
            most = 9 if code == ABS_MT_SLOT else 999
            fcntl.ioctl(device, UI_ABS_SETUP, struct.pack("H6i", code, 0, 0, most, 0, 0, 0))
if kind == "touchscreen":
    fcntl.ioctl(device, UI_SET_PROPBIT, INPUT_PROP_DIRECT)
fcntl.ioctl(device, UI_DEV_SETUP, struct.pack("4H80sI", BUS_VIRTUAL, 0, 0, 0, name.encode(), 0))
fcntl.ioctl(device, UI_DEV_CREATE)
print("ok", flush=True)

for line in sys.stdin:
    numbers = [*map(int, line.split()), 0, 0, 0]
    device.write(b"".join(struct.pack("llHHi", 0, 0, *numbers[start:start + 3])
                          for start in range(0, len(numbers), 3)))
    print("ok", flush=True)
