# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The writeback connector's contract."""

import errno
import struct

import numpy as np
import pytest

from tools.lab import assert_same_pixels, wait_until

from .client import assert_on_one_grid, refused
from .headless import HEIGHT, WIDTH
from .pixels import encode_argb, pattern

FOURCCS = {"XRGB8888": b"XR24", "ARGB8888": b"AR24", "XBGR8888": b"XB24", "ABGR8888": b"AB24",
           "RGB565": b"RG16", "XRGB2101010": b"XR30", "NV12": b"NV12", "YUYV": b"YUYV",
           "XRGB16161616": b"XR48", "ARGB16161616": b"AR48"}


def start_held_job(kms, target):
    """Commits a job that cannot start until the fence "gate" is signalled."""
    kms.ask("fence gate")
    kms.set("primary0", IN_FENCE_FD="in:gate")
    kms.writeback(target)
    kms.commit("nonblock")
    with refused(errno.ETIMEDOUT):
        kms.wait(timeout=0)


def test_the_connector_is_seen_only_with_the_capability(headless):
    assert "writeback0" not in headless.open("no-writeback").objects()
    assert {"writeback0", "writeback1"} <= headless.open().objects().keys()


def test_it_lists_its_formats_and_has_no_edid(kms):
    formats = kms.blob("writeback0", "WRITEBACK_PIXEL_FORMATS")
    assert sorted(code for code, in struct.iter_unpack("4s", formats)) == sorted(FOURCCS.values())
    assert "EDID" not in kms.properties("writeback0")


def test_a_framebuffer_lasts_one_commit_and_reads_as_zero(kms, desktop):
    target = kms.buffer(WIDTH, HEIGHT)
    kms.writeback(target)
    kms.commit()
    kms.wait()
    properties = kms.properties("writeback0")
    assert properties["WRITEBACK_FB_ID"] == properties["WRITEBACK_OUT_FENCE_PTR"] == 0

    kms.plane("primary0", kms.buffer(WIDTH, HEIGHT, seed=2))
    kms.set("writeback0", CRTC_ID="crtc0")
    kms.commit()
    assert_same_pixels(kms.picture(target), desktop.picture)


def test_it_works_beside_the_display_connector_without_restarting_the_crtc(kms, desktop):
    before = kms.vblank()
    assert_same_pixels(kms.capture(), desktop.picture)
    assert kms.properties("connector0")["CRTC_ID"] == kms.objects()["crtc0"]
    kms.detach()
    assert_on_one_grid(before, kms.vblank())


def test_it_works_alone_on_every_crtc(kms):
    for output in range(2):
        source = kms.buffer(97, 33, seed=output)
        kms.set(f"connector{output}", CRTC_ID=0)
        kms.modeset(97, 33, output, connectors=["writeback"])
        kms.plane(f"primary{output}", source)
        assert_same_pixels(kms.capture(output), source.picture)


def test_every_rgb_format_is_written_at_any_pitch_and_offset(kms, desktop):
    for format in FOURCCS.keys() - {"NV12", "YUYV"}:
        picture = kms.capture(format=format, pitch=WIDTH * 8 + 7, offset=4097)
        assert_same_pixels(picture, desktop.picture, tolerance=7 if format == "RGB565" else 0)


def test_yuv_is_written_as_limited_bt601(kms):
    blocks = pattern(41, 31, 3).repeat(2, axis=0).repeat(2, axis=1)[:61, :81]
    kms.show(kms.buffer(81, 61, data=encode_argb(blocks)))
    assert_same_pixels(kms.capture(format="NV12", pitch=99, offset=5), blocks, tolerance=3)
    kms.show(kms.buffer(80, 61, data=encode_argb(blocks[:, :80])))
    assert_same_pixels(kms.capture(format="YUYV", pitch=199, offset=5), blocks[:, :80], tolerance=3)


def test_nothing_outside_the_targets_pixels_is_written(kms, desktop):
    pitch, offset = WIDTH * 4 + 36, 100
    target = kms.buffer(WIDTH, HEIGHT, pitch=pitch, offset=offset, background=0x5a)
    kms.writeback(target)
    kms.commit()
    memory = np.frombuffer(kms.read(target, padding=True), np.uint8).copy()
    memory[offset:][:pitch * HEIGHT].reshape(HEIGHT, pitch)[:, :WIDTH * 4] = 0x5a
    assert (memory == 0x5a).all()
    assert_same_pixels(kms.picture(target), desktop.picture)


def test_a_bad_job_is_refused_at_check_time_and_changes_nothing(kms, desktop):
    other = kms.buffer(WIDTH, HEIGHT, seed=2)
    good = kms.buffer(WIDTH, HEIGHT)
    misfits = [kms.buffer(WIDTH + 1, HEIGHT), kms.buffer(WIDTH, HEIGHT - 1),
               kms.buffer(WIDTH, HEIGHT, "UYVY"), kms.buffer(WIDTH, HEIGHT, "RGB888")]
    faults = [
        *({"WRITEBACK_FB_ID": misfit} for misfit in misfits),
        {"WRITEBACK_OUT_FENCE_PTR": "out:written"},
        {"WRITEBACK_OUT_FENCE_PTR": "out:written", "WRITEBACK_FB_ID": 0},
        {"WRITEBACK_FB_ID": good, "CRTC_ID": 0},
    ]
    for flags in ("test", ""):
        for fault in faults:
            kms.plane("primary0", other)
            kms.set("writeback0", {"CRTC_ID": "crtc0", **fault})
            with refused(errno.EINVAL):
                kms.commit(flags)
        kms.set("crtc0", ACTIVE=0)
        kms.writeback(good)
        with refused(errno.EINVAL):
            kms.commit(flags)

    assert kms.properties("writeback0")["CRTC_ID"] == 0
    assert not kms.picture(good).any()
    assert_same_pixels(kms.capture(), desktop.picture)


def test_jobs_finish_in_order_among_commits_that_have_none(kms, desktop):
    sources = [kms.buffer(WIDTH, HEIGHT, seed=seed) for seed in range(12)]
    targets = {seed: kms.buffer(WIDTH, HEIGHT) for seed in (0, 1, 2, 5, 7, 8, 11)}
    for seed, source in enumerate(sources):
        kms.plane("primary0", source)
        if seed in targets:
            kms.writeback(targets[seed], fence=f"job{seed}")
        kms.commit("nonblock event")
        kms.event()

    # A job's fence never signals later than its flip.
    times = [kms.wait(f"job{seed}", timeout=0) for seed in targets]
    assert times == sorted(times)
    for seed, target in targets.items():
        assert_same_pixels(kms.picture(target), sources[seed].picture)


@pytest.mark.usefixtures("exporters")
class TestMidJob:
    def test_a_job_waits_for_its_in_fence(self, kms, desktop):
        target = kms.buffer(WIDTH, HEIGHT)
        start_held_job(kms, target)
        kms.ask(f"pattern {desktop} 9; signal gate")
        kms.wait()
        assert_same_pixels(kms.picture(target), pattern(WIDTH, HEIGHT, 9))

    def test_the_fence_signals_when_the_framebuffer_is_removed(self, kms, desktop):
        target = kms.buffer(WIDTH, HEIGHT)
        start_held_job(kms, target)
        kms.ask(f"rmfb {target}; signal gate")
        kms.wait()
        assert_same_pixels(kms.picture(target), desktop.picture)

    def test_the_fence_signals_when_the_crtc_is_switched_off(self, kms, desktop):
        target = kms.buffer(WIDTH, HEIGHT)
        kms.set("crtc0", ACTIVE=0)
        switch_off = kms.take_staged()
        kms.writeback(target)
        kms.ask(f"{kms.take_staged()}commit nonblock; {switch_off}commit")
        kms.wait(timeout=0)
        assert_same_pixels(kms.picture(target), desktop.picture)

    def test_the_fence_signals_when_the_client_is_killed(self, plain, kms, desktop):
        start_held_job(kms, kms.buffer(WIDTH, HEIGHT))
        plain.run("rm -f /tmp/fence-status")
        kms.ask("watch written /tmp/fence-status")
        kms.process.kill()
        assert wait_until(lambda: plain.run("cat /tmp/fence-status", check=False).stdout) == "1\n"

    def test_the_fence_signals_an_error_when_unbound(self, plain, headless, kms, desktop):
        target = kms.buffer(WIDTH, HEIGHT, fill=0)
        start_held_job(kms, target)
        with plain.start(headless.unbind_command) as unbinding:
            plain.wait_for(f"test ! -e /sys/class/drm/{headless.card}")
            kms.ask("signal gate")
            assert unbinding.wait().ok
        with refused(errno.ENODEV):
            kms.wait(timeout=0)
        assert not kms.picture(target).any()
