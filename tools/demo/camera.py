# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Gives a Xen guest the test card as a camera, and saves a frame that FFmpeg takes there."""

from pathlib import Path

from tools.lab import Xen

PICTURE = Path("build/demo/camera.png")


def main() -> None:
    with Xen() as xen:
        xen.start_backend()
        xen.dom0.run(f"transom camera-attach {xen.guest.domid} test")
        xen.guest.wait_for("test -c /dev/video0")
        xen.guest.run("ffmpeg -nostdin -v error -f v4l2 -video_size 640x480 -i /dev/video0 "
                      "-vf trim=start_frame=12 -frames:v 1 -y /tmp/camera.png", timeout=300)
        PICTURE.parent.mkdir(parents=True, exist_ok=True)
        xen.guest.get("/tmp/camera.png", PICTURE)
    print(f"Saved {PICTURE}")


if __name__ == "__main__":
    main()
