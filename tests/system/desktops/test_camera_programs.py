# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Heavy programs at their defaults, each getting moving frames from a guest's camera."""

import json

import pytest

from camera import rig
from desktops.host import TIMEOUT
from tools.lab import wait_until

pytestmark = pytest.mark.full

FRAMES = 4

OPENCV = f"""import cv2, zlib
camera = cv2.VideoCapture(0)
for _ in range({FRAMES}):
    ok, frame = camera.read()
    assert ok and frame.std() > 20
    print(zlib.crc32(frame))
"""

PAGE = """<script type="module">
try {
    const [track] = (await navigator.mediaDevices.getUserMedia({video: true})).getTracks();
    const frames = new MediaStreamTrackProcessor(track).readable.getReader();
    const sums = new Set();
    while (sums.size < %d) {
        const frame = (await frames.read()).value;
        const bytes = new ArrayBuffer(frame.allocationSize() + 3 & ~3);
        await frame.copyTo(bytes);
        frame.close();
        sums.add(new Int32Array(bytes).reduce((sum, word) => Math.imul(sum, 31) + word | 0));
    }
    console.log("RESULT " + JSON.stringify([track.label, track.getSettings().width]) + " END");
} catch (error) {
    console.log("RESULT " + JSON.stringify([String(error)]) + " END");
}
</script>""" % FRAMES


@pytest.fixture(scope="module")
def user(host):
    """Gives the command line that runs a command as a user who may use the camera."""
    guest = host.guest
    guest.run("usermod -aG video user")
    rig.attach(guest)
    guest.run("udevadm settle", TIMEOUT)
    yield guest.as_user
    rig.detach(guest)


@pytest.fixture
def record():
    """There is no screen to record."""


def test_opencv(host, user):
    host.guest.write("/tmp/opencv.py", OPENCV)
    assert len(set(host.guest.output(user("python3 /tmp/opencv.py"), 900).split())) == FRAMES


def test_pipewire(host, user):
    guest = host.guest
    with guest.start(user("exec pipewire")):
        guest.wait_for("test -e /run/user/1000/pipewire-0", TIMEOUT)
        with guest.start(user("exec wireplumber")):
            wait_until(lambda: "Video/Source" in guest.output(user("pw-cli ls Node"), TIMEOUT),
                       "PipeWire to list the camera", TIMEOUT, interval=3)
            guest.run(user(f"gst-launch-1.0 -q pipewiresrc num-buffers={FRAMES} "
                           "! videoconvert ! pngenc ! filesink location=/tmp/frames"), 900)
    assert len(set(guest.read("/tmp/frames").split(b"\x89PNG\r\n")[1:])) == FRAMES


def test_chromium(host, user):
    """Nobody is there to click on "Allow", and the page's console is the only way out.

    Chromium gives its own processes 15 s to start, which an emulated one may miss.
    """
    host.guest.write("/tmp/camera.html", PAGE)
    with host.guest.start(user("exec chromium --headless --ipc-connection-timeout=600 "
                               "--auto-accept-camera-and-microphone-capture "
                               "--enable-logging=stderr --remote-debugging-port=0 "
                               "file:///tmp/camera.html")) as chromium:
        result = json.loads(chromium.expect("RESULT (.*) END", 900)[1])
    assert result == [host.guest.output("cat /sys/class/video4linux/video0/name"), 640]
