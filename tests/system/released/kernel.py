# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What the modules offer in a running machine, as pairs of a subject and a name."""

import collections
import json
import re
import struct

PLANE_TYPES = ("overlay plane", "primary plane", "cursor plane")
CONNECTOR_TYPES = {1: "VGA connector", 15: "virtual connector", 18: "writeback connector"}

# DRM itself makes these, and they vary with the kernel.
DRM_DEBUGFS = re.compile(r"(name|clients|gem_names|state|framebuffer|internal_clients"
                         r"|(encoder|VGA|Virtual|Writeback)-\d+/.*)")

XENBUS_SYSFS = {"devtype", "driver", "modalias", "nodename", "power", "state", "subsystem",
                "uevent", "xenbus"}

# Asks for no buffers, which returns the queue's capabilities.
REQBUFS = ("import fcntl, os, struct, sys; print(struct.unpack('5I', fcntl.ioctl("
           "os.open(sys.argv[1], os.O_RDWR), 0xc0145608, struct.pack('5I', 0, 1, 1, 0, 0)))[3])")
MEMORY_TYPES = ("MMAP", "USERPTR", "DMABUF")


def _each(subject, names):
    return ((subject, name) for name in names)


def _fourcc(code):
    return struct.pack("<I", code).decode().strip()


def modules(machine):
    """Those that are installed over the kernel's own."""
    printed = machine.output("modinfo /usr/lib/modules/$(uname -r)/updates/*.ko")
    for block in printed.split("filename:")[1:]:
        name = re.search(r"^name: +(\S+)", block, re.MULTILINE)[1]
        yield "modules", name
        yield from _each(f"{name} aliases", re.findall(r"^alias: +(\S+)", block, re.MULTILINE))
        yield from _each(f"{name} parameters", re.findall(r"^parm: +(\w+)", block, re.MULTILINE))


def parameters(machine, *loaded_modules):
    paths = " ".join(f"/sys/module/{name}/parameters/*" for name in loaded_modules)
    for line in machine.output(f"stat -c '%A %n' {paths}").splitlines():
        mode, path = line.split()
        yield "sysfs files", path
        if "w" in mode:
            yield "writable sysfs files", path


def _fields(machine, path):
    return re.findall(r"^([\w-]+): ", machine.output(f"cat {path}"), re.MULTILINE)


def _bound_driver(machine, device):
    return "sysfs driver", machine.output(f"realpath {device}/driver")


def _properties(kind, drm_object):
    for name, details in drm_object["properties"].items():
        yield f"{kind} {'immutable ' if details['immutable'] else ''}properties", name
        if isinstance(details["spec"], list):
            yield from _each(f"{kind} values of {name}", (item["name"] for item in details["spec"]))
        if name == "WRITEBACK_PIXEL_FORMATS":
            yield from _each(f"{kind} formats", map(_fourcc, details["data"]))
    yield from _each(f"{kind} formats", map(_fourcc, drm_object.get("formats", ())))


def _kms(card):
    driver = card["driver"]
    yield "driver name", driver["name"]
    yield from _each("capabilities", (name for name, value in driver["caps"].items() if value))
    yield from _each("client capabilities",
                     (name for name, value in driver["client_caps"].items() if value))

    kinds = collections.defaultdict(list)
    kinds["CRTC"] = card["crtcs"]
    for connector in card["connectors"]:
        kinds[CONNECTOR_TYPES[connector["type"]]].append(connector)
    for plane in card["planes"]:
        kinds[PLANE_TYPES[plane["properties"]["type"]["raw_value"]]].append(plane)
    for kind, objects in kinds.items():
        yield from _each(f"{kind} numbers", map(str, range(len(objects))))
        yield from set.intersection(*(set(_properties(kind, each)) for each in objects))


def card(machine, device, status_file=None):
    """`device` is the card's parent in sysfs, and `status_file` its driver's own in debugfs."""
    minor = machine.output(f"cd {device}/drm && echo card*").removeprefix("card")
    machine.run(f"drm_info -j /dev/dri/card{minor} >/tmp/card.json")
    yield from _kms(json.loads(machine.read("/tmp/card.json"))[f"/dev/dri/card{minor}"])
    yield _bound_driver(machine, device)

    debugfs = f"/sys/kernel/debug/dri/{minor}"
    files = machine.output(f"find {debugfs}/ -type f -printf '%P\\n'").splitlines()
    yield from _each("debugfs files", (name for name in files if not DRM_DEBUGFS.fullmatch(name)))
    if status_file in files:
        yield from _each(f"fields of {status_file}", _fields(machine, f"{debugfs}/{status_file}"))


def camera(machine, node, name):
    printed = machine.output(f"v4l2-ctl -d {node} --info --list-ctrls --list-formats")
    yield "driver name", re.search(r"Driver name *: (.*)", printed)[1]
    capabilities = re.search(r"Device Caps.*\n((?:\t\t.*\n)*)", printed)[1]
    yield from _each("capabilities", map(str.strip, capabilities.splitlines()))
    yield from _each("controls", re.findall(r"(\w+) 0x\w+ \(", printed))
    yield from _each("formats of the test card",
                     (" ".join(code.replace("'", " ").split())
                      for code in re.findall(r"\]: ('.*?)\(", printed)))

    memory = int(machine.output(f'python3 -c "{REQBUFS}" {node}'))
    yield from _each("memory", (kind for bit, kind in enumerate(MEMORY_TYPES) if memory >> bit & 1))
    # One that a driver lacks ends in "OK (Not Supported)".
    report = machine.run(f"v4l2-compliance -d {node}", check=False).stdout
    yield from _each("ioctls", re.findall(r"test (VIDIOC_\S+): OK$", report, re.MULTILINE))

    device = f"/sys/bus/xen/devices/{name}"
    yield _bound_driver(machine, device)
    yield from _each(f"sysfs files of {name}", set(machine.listdir(device)) - XENBUS_SYSFS)
    status = f"/sys/kernel/debug/media_xen_camera/{name}"
    yield from _each(f"fields of {status.removeprefix('/sys/kernel/debug/')}",
                     _fields(machine, status))
