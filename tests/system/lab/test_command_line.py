# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""`lab` and the make targets, as a developer meets them."""

import os
import subprocess

import pytest

from tools.lab import CHECKOUT, wait_until

LAB = CHECKOUT / "tools/lab/lab"


def lab(*arguments, **options):
    return subprocess.run([LAB, *arguments], capture_output=True, text=True, **options)


@pytest.mark.parametrize("target", ["test", "demo", "lint", "bench"])
def test_without_root_a_target_says_what_it_needs(target):
    # A user namespace makes us nobody, but keeps the checkout readable.
    done = subprocess.run(["unshare", "--map-user=65534", "--map-group=65534", "make", target],
                          cwd=CHECKOUT, capture_output=True, text=True)
    assert done.returncode != 0 and "needs root" in done.stderr


def test_off_debian_the_lab_says_what_it_needs():
    done = subprocess.run(["unshare", "--mount", "sh", "-c",
                           'mount --bind /dev/null /etc/debian_version && exec "$0" check', LAB],
                          capture_output=True, text=True)
    assert done.returncode != 0 and "needs Debian 12 or 13" in done.stderr


def test_an_unknown_benchmark_is_refused_by_name():
    done = lab("bench", "nonesuch")
    assert done.returncode == 1 and "there is no nonesuch" in done.stderr


def test_the_lock_serves_in_order_and_outlives_a_killed_holder(tmp_path):
    environment = {**os.environ, "TRANSOM_LAB_CACHE": str(tmp_path), "TRANSOM_LAB_LOCK_HELD": ""}
    waiters = []
    for command in "read never", *(f"echo {number} >>order" for number in range(3)):
        waiters.append(subprocess.Popen([LAB, "locked", "--", "sh", "-c", command], cwd=tmp_path,
                                        env=environment, stdin=subprocess.PIPE))
        wait_until(lambda: len(list(tmp_path.glob("queue/*"))) == len(waiters))
    assert not (tmp_path / "order").exists()
    waiters[0].kill()
    for waiter in waiters:
        waiter.communicate(timeout=120)
    assert (tmp_path / "order").read_text().split() == ["0", "1", "2"]


@pytest.mark.parametrize("name, contents, linter", [
    ("bad.py", "import os\n", "flake8"),
    ("bad.cpp", "int  *pointer = 0;\n", "clang-format"),
    ("bad.cpp", "int *pointer = 0;\n", "clang-tidy"),
    ("bad.c", "int f(void) { return 0; }\n", "checkpatch"),
    ("bad", "#!/bin/sh\necho $1\n", "shellcheck"),
    ("bad.mk", "all:\n", "licence"),
])
def test_each_linter_can_fail(name, contents, linter):
    file = CHECKOUT / "tests/system/lab" / name
    file.write_text(contents)
    try:
        done = lab("lint", file)
    finally:
        file.unlink()
    assert done.returncode == 1 and f"== {linter}\n" in done.stdout


@pytest.mark.full
@pytest.mark.parametrize("machine", ["plain", "dom0", "guest"])
def test_a_shell_shares_a_folder_and_brings_files_back(tmp_path, machine):
    (tmp_path / "in").write_text("text")
    done = lab("shell", machine, "--share", tmp_path, "--get", "/tmp/got", cwd=tmp_path,
               input="tr a-z A-Z </share/in | tee /share/out /tmp/got; exit 7\n")
    assert (done.returncode, done.stdout) == (7, "TEXT"), done.stderr
    assert (tmp_path / "out").read_text() == (tmp_path / "got").read_text() == "TEXT"


@pytest.mark.full
@pytest.mark.parametrize("options, ours", [([], True), (["--stock"], False)])
def test_a_guest_has_the_chosen_driver(options, ours):
    done = lab("shell", "guest", *options, "--", "cat /sys/module/drm_xen_front/taint")
    assert done.returncode == 0 and ("O" in done.stdout) == ours, done.stderr


@pytest.mark.full
def test_another_backend_takes_the_place_of_ours():
    done = lab("shell", "dom0", "--backend", "touch /tmp/other; transom serve", "--",
               "ls /tmp/other")
    assert done.returncode == 0, done.stderr
