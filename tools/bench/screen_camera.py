# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What recording a 1080p screen costs a machine: FFmpeg on the screen camera, and on fbdev."""

from tools.lab import Plain, Setup

RATE, FRAMES = 5, 40
FORMATS = "yuyv422", "nv12", "bgr0"
PARTS = "drm-common", "drm-writeback"

# Both sources can see only the console, so that is what changes.
ACTIVITIES = {
    "typing": "while :; do printf x; sleep 0.2; done",
    "scrolling": "seq 80; while :; do printf '%0200d\\n' $RANDOM; sleep 0.2; done",
}

SOURCES = {
    "screen camera": "-f v4l2 -framerate {rate} -input_format {format} -i /dev/video0",
    "fbdev": "-f fbdev -framerate {rate} -i /dev/fb0",
}


def busy_and_elapsed(machine: Plain) -> tuple[float, float]:
    """Seconds since boot: of all processors' work, in the kernel too, and of the clock."""
    elapsed, idle = map(float, machine.output("cat /proc/uptime").split())
    return 2 * elapsed - idle, elapsed


def busy_share(machine: Plain, command: str) -> float:
    """How many processors are busy from a command's first line of output to its second."""
    with machine.start(command) as process:
        process.readline(600)
        before = busy_and_elapsed(machine)
        process.readline(600)
        after = busy_and_elapsed(machine)
    return (after[0] - before[0]) / (after[1] - before[1])


def frame_ms(machine: Plain, source: str, format: str, background: float) -> float:
    """Less the activity's own cost. FFmpeg's start and its first frames are left out."""
    warm_up = 40
    with machine.start(f"exec ffmpeg -nostdin -v error {source.format(rate=RATE, format=format)} "
                       f"-fps_mode passthrough -pix_fmt {format} -c:v rawvideo "
                       "-stats_enc_post /dev/stdout -stats_enc_post_fmt {n} -f null -") as ffmpeg:
        ffmpeg.expect(rf"(?m)^{warm_up}$", 600)
        before = busy_and_elapsed(machine)
        ffmpeg.expect(rf"(?m)^{warm_up + FRAMES}$", 600)
        after = busy_and_elapsed(machine)
    return (after[0] - before[0] - background * (after[1] - before[1])) * 1000 / FRAMES


def main() -> None:
    with Plain(Setup(parts=PARTS)) as machine:
        machine.run("modprobe -a drm_writeback transom_screen_camera")
        machine.wait_for("test -e /dev/fb0 -a -e /dev/video0")
        print(f"{'ms of processor for a frame':28}{'screen camera':>15}{'fbdev':>9}{'ratio':>8}")
        for name, activity in ACTIVITIES.items():
            with machine.start(f"exec >/dev/tty0; {activity}"):
                background = busy_share(machine, "sleep 3; echo; sleep 8; echo")
                for format in FORMATS:
                    ours, theirs = (frame_ms(machine, source, format, background)
                                    for source in SOURCES.values())
                    print(f"{f'{name}, {format}':28}{ours:15.1f}{theirs:9.1f}{ours / theirs:8.2f}"
                          "  (goal: at most 0.33)", flush=True)


if __name__ == "__main__":
    main()
