# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Cameras in the lab's Xen machine, and what their frames should be."""

import contextlib
import json

from tools.lab import wait_until

from .client import FLAG_ERROR, fourcc

DRIVER = "/sys/bus/xen/drivers/media_xen_camera"
SMALL_FORMAT = ("NV12", 320, 240)

PARAMETERS = {"patience_ms": "media_xen_camera", "unpadded": "media_xen_camera",
              "timeout_ms": "transom_xen"}

# A single-planar webcam and a multi-planar one.
VIVID = ("modprobe vivid n_devs=2 node_types=1,1 multiplanar=1,2 num_inputs=1,1 input_types=0,0 "
         "vid_cap_nr=0,1 no_error_inj=0")
STILL_PICTURE = "osd_text_mode=2,brightness=128,contrast=128"

_card_crcs = {}


def attach(guest, source="test", options=""):
    """Gives the guest's node for the new camera."""
    index = guest.xen.dom0.output(
        f"transom camera-attach {options} {guest.domid} {source}").split()[1]
    return node_of(guest, index)


def node_of(guest, index=0):
    listing = f"cd /sys/bus/xen/devices/vcamera-{index}/video4linux && ls && test -c /dev/$(ls)"
    guest.wait_for(listing)
    return f"/dev/{guest.output(listing)}"


def detach(guest):
    guest.xen.dom0.run(f"transom camera-detach {guest.domid}", check=False)
    guest.wait_for("! ls /sys/bus/xen/devices | grep vcamera")


def rebind(guest, index=0):
    """Makes the driver read the camera's nodes again."""
    guest.run(f"cd {DRIVER} && echo vcamera-{index} >unbind && echo vcamera-{index} >bind")


def load_vivid(dom0):
    dom0.run(f"test -e /dev/video1 || {{ {VIVID}; }}")
    dom0.wait_for("test -c /dev/video0 -a -c /dev/video1")
    dom0.run(f"for n in 0 1; do v4l2-ctl -d $n -c {STILL_PICTURE}; done")


@contextlib.contextmanager
def parameters(guest, **values):
    paths = {name: f"/sys/module/{PARAMETERS[name]}/parameters/{name}" for name in values}
    before = {name: guest.output(f"cat {path}") for name, path in paths.items()}

    def write(settings):
        guest.run(";".join(f"echo {settings[name]} >{path}" for name, path in paths.items()))

    write(values)
    try:
        yield
    finally:
        write(before)


def counters(guest, index=0):
    lines = guest.output(f"cat /sys/kernel/debug/media_xen_camera/vcamera-{index}").splitlines()
    pairs = (line.split(": ") for line in lines)
    return {name: int(value) if value.isdigit() else value for name, value in pairs}


def backend_counters(guest, index=0):
    guests = json.loads(guest.xen.dom0.output("transom list --json"))["guests"]
    return next(device["counters"] for other in guests for device in other["devices"]
                if (other["id"], device["kind"], device["index"]) == (guest.domid, "camera", index))


def host_is_streaming(dom0, number=""):
    """Whether vivid is, on any device or on /dev/videoNUMBER."""
    return dom0.succeeds(f"pgrep 'vivid.*{number}-vid-cap'")


def gst_launch(guest, pipeline):
    # Scanning all of the plugins would take minutes.
    guest.run("mkdir -p /tmp/plugins && ln -sf -t /tmp/plugins "
              "/usr/lib/*/gstreamer-1.0/libgstcoreelements.so "
              "/usr/lib/*/gstreamer-1.0/libgstvideo4linux2.so")
    guest.run("GST_PLUGIN_SYSTEM_PATH=/tmp/plugins gst-launch-1.0 -q --gst-disable-registry-fork "
              + pipeline)


def await_log(guest, words, first_line=0):
    return wait_until(lambda: [line for line in guest.kernel_log()[first_line:] if words in line],
                      f"{words!r} in the kernel's log")


def card_crcs(machine, label, width, height, padded=False):
    """The CRCs of one period of the test card, from the code that draws it."""
    key = (label, width, height)
    if key not in _card_crcs:
        lines = machine.output(f"test-card {fourcc(label)} {width} {height}").splitlines()
        _card_crcs[key] = [tuple(map(int, line.split())) for line in lines]
    return [pair[0 if padded else 1] for pair in _card_crcs[key]]


def assert_shows_card(frames, crcs):
    """Each frame is the source's, and gaps in their numbers are exactly the frames left out."""
    assert frames and not any(frame.flags & FLAG_ERROR for frame in frames)
    first = crcs.index(frames[0].crc) - frames[0].sequence
    assert [frame.crc for frame in frames] == [crcs[(first + frame.sequence) % len(crcs)]
                                               for frame in frames]
    assert all(one.sequence < other.sequence for one, other in zip(frames, frames[1:]))
