# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Seeded scripts for the KMS client, which keep both outputs of a card busy."""

import itertools

WIDTH, HEIGHT = 160, 120
SIZE = f"{WIDTH}x{HEIGHT}"

# In kHz: from a frame in hours to a frame in nanoseconds, and past what an int holds
CLOCKS = (0, 1, 2, 20, 1200, 20_000, 1 << 20, (1 << 31) - 1, 1 << 31, (1 << 32) - 1)
TOTALS = (WIDTH, WIDTH + 1, 4096, 46341, 65535)


def _place(plane, output, buffer, size, x=0, y=0, shown=None):
    shown = shown or size
    return (f"set {plane} FB_ID={buffer} CRTC_ID=crtc{output} CRTC_X={x} CRTC_Y={y} "
            f"CRTC_W={shown[0]} CRTC_H={shown[1]} SRC_W={size[0] << 16} SRC_H={size[1] << 16}")


def _capture(output, buffer="shot"):
    return (f"set writeback{output} CRTC_ID=crtc{output} WRITEBACK_FB_ID={buffer} "
            "WRITEBACK_OUT_FENCE_PTR=out:written; commit nonblock")


def _absurd_mode(random):
    return (f"{WIDTH},{HEIGHT},{random.choice(TOTALS)},{random.choice(TOTALS)},"
            f"{random.choice(CLOCKS)},0")


def _step(random, number):
    output = random.randrange(2)
    frame, fresh = f"frame{random.randrange(3)}", f"fresh{number}"
    x, y = random.randint(-40, WIDTH), random.randint(-40, HEIGHT)
    light = f"show {output} {frame}"
    return random.choice([
        f"time 4 flip {output} {frame}",
        f"flip {output} {frame} nowait; vblank {output}; event",
        f"set primary0 FB_ID={frame}; set primary1 FB_ID={frame}; commit nonblock",
        _place(f"overlay{output}.0", output, "sprite", (64, 64), x, y,
               (random.randint(1, 200), random.randint(1, 200))) + "; commit",
        f"set overlay{output}.0 FB_ID=0 CRTC_ID=0; commit",
        f"cursor {output} sprite; move {output} {x} {y}; move {output} {y} {x}",
        f"cursor {output} none",
        f"dirty {frame} 8,8,32,32",
        f"{_capture(output)}; wait written",
        f"buffer {fresh} {SIZE} NV12; {_capture(output, fresh)}; destroy {fresh}; wait written",
        f"set writeback{output} CRTC_ID=0; commit",
        f"buffer {fresh} {SIZE} XRGB8888; flip {output} {fresh} nowait; destroy {fresh}; event; "
        f"{light}",
        f"buffer {fresh} {SIZE} XRGB8888 source=udmabuf; flip {output} {fresh}; "
        f"flip {output} {frame}; destroy {fresh}",
        f"dpms {output} off; dpms {output} on",
        f"off {output}; {light}",
        f"{light} mode={random.randint(1, WIDTH)}x{random.randint(1, HEIGHT)}; {light}",
        f"{light} mode={_absurd_mode(random)}; vblank {output}; {light}",
        light,
    ])


def painter(random):
    """Is the card's master, and uses all that the card offers, without end."""
    yield "open any"
    yield from (f"buffer frame{seed} {SIZE} XRGB8888 seed={seed}" for seed in range(3))
    yield from (f"buffer shot {SIZE} XRGB8888", "buffer sprite 64x64 ARGB8888 seed=9",
                "show 0 frame0", "show 1 frame1")
    yield from (_step(random, number) for number in itertools.count())
