# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""How Xen boots, and boots its guests, on each kind of processor."""

import dataclasses
import gzip
from collections.abc import Mapping
from pathlib import Path

from . import arm64
from .host import cached
from .kernel import Kernel, find_kernel
from .qemu import KERNEL_OPTIONS, VIRTIO_DEVICES
from .root import base_root

XEN_OPTIONS = "loglvl=error guest_loglvl=all noreboot bootscrub=0 dom0_max_vcpus=1"
DOM0_OPTIONS = f"console=hvc0 {KERNEL_OPTIONS} {VIRTIO_DEVICES}"

# A guest's Xen console belongs to the agent, so its kernel prints through the hypervisor's. Those
# that cannot keep quiet until they crash.
PRINTS_THROUGH_XEN = "console=tty0 earlyprintk=xen,keep"
KEEPS_QUIET = "console=hvc0 console=tty0 loglevel=1"

# Until a kernel has switched clocks, its timer ticks without pause. On a busy host, a processor
# that only keeps up with that never joins the other in stop_machine(). So the others start late.
LATE_PROCESSORS = "maxcpus=1"


@dataclasses.dataclass(frozen=True)
class Board:
    qemu: list[str]
    dom0: Kernel
    guest_files: Mapping[str, Path]  # for /lab in dom0
    guest_options: Mapping[str, str]  # for the kernel, by each type of guest that there is
    can_save: bool


def _x86(guest: Kernel) -> Board:
    """A paravirtual dom0 crashes on -cpu max, and PVH guests need SVM with nested paging."""
    dom0, root = find_kernel(), base_root()
    packed = root.path / "boot/xen-4.20-amd64.gz"
    xen = cached("xen", [packed], lambda directory: (directory / "xen").write_bytes(
        gzip.decompress(packed.read_bytes()))) / "xen"
    # With earlyprintk, the first hypercall patches itself in under the console's lock. lockdep
    # remembers that order, and reports a later message from the interrupt code as a deadlock.
    nested = f"{KEEPS_QUIET if guest.has_kasan else PRINTS_THROUGH_XEN} {LATE_PROCESSORS}"
    return Board(
        ["qemu-system-x86_64", "-cpu", "qemu64,+svm,+npt,+ssse3,+sse4.1,+sse4.2,+popcnt",
         "-vga", "std", "-kernel", str(xen), "-append",
         f"{XEN_OPTIONS} console=com1 com1=115200,8n1 dom0_mem=2560M,max:2560M spec-ctrl=no "
         "xpti=no pv-l1tf=no", "-initrd", f"{dom0.elf()} {DOM0_OPTIONS},{dom0.initramfs(root)}"],
        dom0, {"vmlinux": guest.elf(), "vmlinuz": guest.image, "initramfs": guest.initramfs(root)},
        {"pvh": nested, "hvm": nested, "pv": KEEPS_QUIET}, can_save=True)


def _arm64(guest: Kernel) -> Board:
    """Debian's Xen has no driver for the ITS, so PCI devices use their interrupt lines."""
    dom0, root = find_kernel("arm64"), arm64.USERLAND
    return Board(
        [*arm64.QEMU, "-machine", "virt,virtualization=on,gic-version=3,its=off",
         "-kernel", str(root.path / "boot/xen-4.20-arm64"),
         "-append", f"{XEN_OPTIONS} dom0_mem=2560M ssbd=force-disable",
         "-device", f"guest-loader,addr=0x50000000,kernel={dom0.image},bootargs={DOM0_OPTIONS}",
         "-device", f"guest-loader,addr=0x58000000,initrd={dom0.initramfs(root)}"],
        dom0, {"vmlinux": guest.image, "initramfs": guest.initramfs(root)},
        {"pvh": KEEPS_QUIET}, can_save=False)


def board_for(guest: Kernel) -> Board:
    return _arm64(guest) if guest.userland else _x86(guest)
