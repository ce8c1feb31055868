# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The lab itself: its machines do as they are told, and its checks can fail."""

import random
import signal

import pytest

from tools.lab import CommandFailed, MachineDied, wait_until


def check_commands_and_files(machine):
    result = machine.run("tr a-z A-Z; echo oh >&2; exit 3", input="text", check=False)
    assert (result.returncode, result.stdout, result.stderr) == (3, "TEXT", "oh\n")
    with pytest.raises(CommandFailed, match="status 1"):
        machine.run("false")
    with pytest.raises(TimeoutError):
        machine.run("sleep 1000", timeout=0.1)

    with machine.start("cat") as process:
        assert process.ask("hello") == "hello"
        process.signal(signal.SIGTERM)
        assert process.wait().returncode == -signal.SIGTERM

    for size in 0, 1, (2 << 20) + 5:
        contents = random.Random(size).randbytes(size)
        machine.write("/tmp/file", contents)
        assert machine.read("/tmp/file") == contents


def test_a_plain_machine_runs_commands_and_moves_files(plain):
    check_commands_and_files(plain)


def test_a_guest_runs_commands_and_moves_files(guest):
    check_commands_and_files(guest)


def test_a_trace_in_the_kernel_log_is_a_problem_once(plain):
    plain.run("echo t >/proc/sysrq-trigger")
    assert "Call" in plain.problems()[0]
    assert not plain.problems()


@pytest.mark.parametrize("task, is_problem", [("vivid-001-vid-c", False), ("kworker/0:1", True)])
def test_only_vivid_may_ask_for_a_negative_timeout(plain, task, is_problem):
    for line in ("schedule_timeout: wrong timeout value fffffffffffffffe",
                 f"CPU: 0 UID: 0 PID: 210 Comm: {task} Tainted: G S",
                 "Tainted: [S]=CPU_OUT_OF_SPEC", "Hardware name: QEMU", "Call Trace:"):
        plain.run(f"echo '{line}' >/dev/kmsg")
    assert bool(plain.problems()) == is_problem


def test_a_crash_is_noticed_and_a_restart_mends_it(plain):
    with pytest.raises(MachineDied):
        plain.run("echo c >/proc/sysrq-trigger")
    assert "died" in plain.problems()[-1]
    plain.restart()
    assert plain.output("echo alive") == "alive"


HOLD_GRANTS = """modprobe xen-gntalloc && exec python3 -ISc '
import fcntl, struct
device = open("/dev/xen/gntalloc")
fcntl.ioctl(device, 0x184705, bytearray(struct.pack("HHIQ4I", 0, 0, 4, *[0] * 5)))
print("granted", flush=True)
input()'"""


def test_grants_without_a_device_count_as_leaked(guest):
    if guest.xen.kernel.is_minimal:
        pytest.skip("this kernel is built without xen-gntalloc")
    with guest.start(HOLD_GRANTS) as holder:
        holder.expect("granted")
        wait_until(lambda: guest.grants() == 4)
        assert guest.leaked_grants(timeout=0) == ["guest leaked 4 grants"]
    assert not guest.leaked_grants()
