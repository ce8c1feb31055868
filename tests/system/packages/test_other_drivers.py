# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Our modules beside others of the same name: the kernel's, and the Guest Additions'.

The real make, dkms, depmod and modprobe run on a private /etc and /lib/modules. Nothing is loaded.
"""

import shutil

import pytest

from tools.lab import BUILD, CHECKOUT, cached, find_kernel
from tools.lab.build import build_modules
from tools.lab.host import call
from tools.lab.root import inside

ADAPTER_ALIAS = "pci:v000080EEd0000BEEFsv00000000sd00000000bc03sc00i00"
ADDITIONS = ("vboxguest", "vboxsf", "vboxvideo")
OUR_OVERRIDE = "etc/depmod.d/zz-transom.conf"


class System:
    def __init__(self, path, kernel, tree):
        self.path, self.kernel, self.tree = path, kernel, tree
        self.modules = path / "lib/modules" / kernel.release
        shutil.copytree(kernel.stock_modules(), self.modules)
        (self.modules / "build").symlink_to(kernel.headers)
        call(["cp", "-a", kernel.toolchain.path / "etc", path])
        (path / "var/lib/dkms").mkdir(parents=True)

    def run(self, command):
        binds = "".join(f"mount --bind {self.path}/{name} /{name}; "
                        for name in ("etc", "lib/modules", "var/lib"))
        return self.kernel.toolchain.run(["sh", "-ec", binds + command])

    def make(self, arguments):
        self.run(f"make -s -C {inside(self.tree)} KVER={self.kernel.release} "
                 f"INSTALL_MOD_STRIP=1 {arguments}")

    def dkms(self, arguments):
        def unpack(directory):
            self.kernel.toolchain.run(
                ["sh", "-ec", "apt-get -q update; apt-get -q download dkms; dpkg -x *.deb ."],
                cwd=directory)

        program = cached("dkms", [self.kernel.toolchain.name], unpack) / "usr/sbin/dkms"
        self.run(f"{program} {arguments} --sourcetree /var/lib -k {self.kernel.release}")

    def install_additions(self):
        """What their vboxadd.sh leaves: numbered modules in misc/, and an override for each."""
        (self.modules / "misc").mkdir()
        for name in ADDITIONS:
            module = self.modules / f"misc/{name}.ko"
            stock = "vboxvideo" if name == "vboxvideo" else "configfs"
            shutil.copy(self.kernel.stock_modules() / f"kernel/{stock}.ko", module)
            info = self.path / "modinfo"
            call(["objcopy", f"--dump-section=.modinfo={info}", module])
            info.write_bytes(b"version=7.2.0 r170228\0" + info.read_bytes())
            call(["objcopy", f"--update-section=.modinfo={info}", module])
        (self.path / "etc/depmod.d").mkdir(exist_ok=True)
        (self.path / "etc/depmod.d/vboxvideo-upstream.conf").write_text(
            "".join(f"override {name} * misc\n" for name in ADDITIONS))
        self.run(f"depmod {self.kernel.release}")

    def directories(self, *names):
        """Where modprobe would load each from."""
        printed = self.run("".join(f"modprobe -S {self.kernel.release} -D {name} | tail -1; "
                                   for name in names))
        return [line.split(f"{self.kernel.release}/")[1].rpartition("/")[0]
                for line in printed.splitlines()]


class MakeInstall:
    directory = "updates"

    def install(system):
        system.make("install")

    def remove(system):
        system.make("uninstall")


class Dkms:
    directory = "updates/dkms"

    def install(system):
        """With the modules that the lab has built. test_installing.py lets DKMS compile them."""
        source = system.path / "source"
        (source / "make").mkdir(parents=True)
        for name in ("dkms.conf", "make/depmod-override"):
            shutil.copy(CHECKOUT / name, source / name)
        (source / "Makefile").write_text(f"clean:\nall:\n\tcp {system.tree}/*.ko .\n")
        (system.path / "etc/dkms").mkdir(exist_ok=True)
        (system.path / "etc/dkms/transom.conf").write_text("MAKE[0]='make all'\n")
        (system.path / "etc/dkms/framework.conf").write_text("sign_file=/nonexistent\n")
        system.dkms(f"install {source}")

    def remove(system):
        version, = (path.name for path in (system.path / "var/lib/dkms/transom").glob("[0-9]*"))
        system.dkms(f"remove transom/{version}")


@pytest.fixture(scope="module")
def tree():
    built = build_modules(find_kernel())[0].parent
    for name in ("dkms.conf", "make/depmod-override"):
        shutil.copy(CHECKOUT / name, built / name)
    return built


@pytest.fixture
def system(tree):
    path = BUILD / "other-drivers"
    shutil.rmtree(path, ignore_errors=True)
    yield System(path, find_kernel(), tree)
    shutil.rmtree(path)


@pytest.mark.parametrize("method", [MakeInstall, Dkms])
def test_ours_replaces_only_the_additions_vboxvideo_until_it_is_removed(system, method):
    # DKMS compares versions with the first module that it finds, so this must be theirs.
    (system.modules / "kernel/vboxvideo.ko").unlink()
    system.install_additions()
    assert system.directories(ADAPTER_ALIAS) == ["misc"]

    method.install(system)
    assert system.directories(ADAPTER_ALIAS, "vboxguest", "vboxsf") == [
        method.directory, "misc", "misc"]

    method.remove(system)
    assert system.directories(ADAPTER_ALIAS, "vboxguest", "vboxsf") == ["misc"] * 3
    assert not (system.path / OUR_OVERRIDE).exists()
    assert not list(system.modules.glob("updates/**/*.ko*"))


@pytest.mark.parametrize("method", [MakeInstall, Dkms])
def test_ours_replace_the_kernels_and_outlast_additions_that_come_later(system, method):
    method.install(system)
    system.install_additions()
    assert system.directories(ADAPTER_ALIAS, "drm_xen_front") == [method.directory] * 2

    # Without our override, theirs does win.
    (system.path / OUR_OVERRIDE).unlink()
    system.run(f"depmod {system.kernel.release}")
    assert system.directories(ADAPTER_ALIAS) == ["misc"]

    method.remove(system)
    assert system.directories("drm_xen_front") == ["kernel"]


@pytest.mark.full
def test_another_root_is_indexed_by_its_own_configuration(system):
    system.install_additions()
    system.kernel.toolchain.run(["make", "-s", "-C", inside(system.tree), "install",
                                 f"KVER={system.kernel.release}", f"DESTDIR={system.path}",
                                 "INSTALL_MOD_STRIP=1"])
    assert system.directories(ADAPTER_ALIAS) == ["updates"]

    system.kernel.toolchain.run(["make", "-s", "-C", inside(system.tree), "uninstall",
                                 f"KVER={system.kernel.release}", f"DESTDIR={system.path}"])
    assert system.directories(ADAPTER_ALIAS) == ["misc"]


def test_the_override_stays_while_another_kernel_has_our_modules(tmp_path):
    module = tmp_path / "lib/modules/6.1.0/updates/dkms/transom_kms.ko.xz"
    module.parent.mkdir(parents=True)
    module.touch()
    for action in ("install", "remove"):
        call([CHECKOUT / "make/depmod-override", action, tmp_path])
    assert (tmp_path / OUR_OVERRIDE).exists()
