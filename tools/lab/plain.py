# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A machine with no hypervisor of ours to talk to, and with AVX2."""

from . import arm64
from .agent import AgentMachine
from .build import pack_products
from .desktop import warm_up
from .kernel import find_kernel
from .qemu import KERNEL_OPTIONS, VIRTIO_DEVICES, Qemu
from .root import lab_root
from .session import Session, log_directory
from .setup import Setup

X86_64 = ["qemu-system-x86_64", "-cpu", "max"], "ttyS0"
ARM64 = [*arm64.QEMU, "-machine", "virt,gic-version=3"], "ttyAMA0"


class Plain(AgentMachine, Session):
    """Use as `with Plain() as machine:`."""

    emulator: Qemu

    def __init__(self, setup: Setup = Setup()) -> None:
        super().__init__("plain")
        self.setup = setup
        self.kernel = kernel = find_kernel(setup.kernel)
        self._products = pack_products(setup.parts, kernel)
        root = kernel.userland or lab_root()
        computer, serial = ARM64 if kernel.userland else X86_64
        if kernel.has_kasan:
            # The default board routes interrupts by an ACPI loop, which would take minutes.
            computer = [*computer, "-machine", "q35"]
        self.emulator = Qemu(
            [*computer, "-smp", "2", "-kernel", str(kernel.image),
             "-initrd", str(kernel.initramfs(root)), "-append",
             f"console=tty0 console={serial} {KERNEL_OPTIONS} {kernel.command_line} "
             f"{VIRTIO_DEVICES}"],
            2048, root.image(), 1, log_directory(self.name))

    def _connect(self) -> None:
        self.connect(self.emulator.channel(0, self.name), self.emulator.exchange(0))

    def _prepare_snapshot(self) -> None:
        self.await_boot()
        self.start_udev()
        warm_up(self)

    def _install(self) -> None:
        self.unpack(self._products)
        self.use_drivers(self.setup.stock)
        if self.setup.share:
            self.mount_share()
