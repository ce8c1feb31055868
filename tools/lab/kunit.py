# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The KUnit suites as modules, for a kernel that was built with KUnit or without."""

import re
import shutil
from pathlib import Path

from .build import build_modules, kbuild
from .host import CHECKOUT, cached
from .kernel import Kernel
from .machine import Machine

# A kernel without KUnit has no room for it in task_struct or in struct module. The suites run one
# case at a time and start themselves, so two variables stand in, and nothing watches for modules.
SHIM = """
#include <linux/module.h>
#include <linux/sched.h>
#define CONFIG_KUNIT_MODULE 1
#define CONFIG_KUNIT_DEFAULT_TIMEOUT 300
#define CONFIG_KUNIT_DEFAULT_FILTER ""
#define CONFIG_KUNIT_DEFAULT_FILTER_ACTION ""
#define CONFIG_KUNIT_DEFAULT_FILTER_GLOB ""
#define register_module_notifier(block) ((void)(block), 0)
#define unregister_module_notifier(block) ((void)(block))
__weak struct kunit *kunit_current_test;
__weak struct kunit_no_module {
    struct kunit_suite **kunit_suites, **kunit_init_suites;
    int num_kunit_suites, num_kunit_init_suites;
} kunit_no_module;
"""


def _external_kunit(kernel: Kernel) -> Path:
    def make(directory: Path) -> None:
        shutil.copytree(kernel.tools() / "lib/kunit", directory, dirs_exist_ok=True)
        (directory / "kunit").mkdir()
        shutil.copy(kernel.tools() / "include/kunit/test-bug.h", directory / "kunit")
        for file in [*directory.glob("*.[ch]"), *directory.glob("kunit/*.h")]:
            text = file.read_text().replace("current->kunit_test", "kunit_current_test")
            file.write_text(re.sub(r"\bmod->(?=\w*kunit_)", "kunit_no_module.", text))
        (directory / "shim.h").write_text(SHIM)
        hooks = "hooks.o" if (directory / "hooks.c").exists() else ""
        (directory / "Kbuild").write_text(
            "include $(src)/Makefile\n"
            f"obj-y :=\nobj-m := kunit.o\n"
            f"kunit-objs := $(filter-out user_alloc.o platform.o,$(kunit-objs)) {hooks}\n"
            "LINUXINCLUDE := -I$(src) $(LINUXINCLUDE)\nccflags-y += -include $(src)/shim.h\n")
        kbuild(kernel, directory)

    return cached("kunit", [kernel.identity, Path(__file__)], make)


def kunit_flags(kernel: Kernel) -> list[str]:
    symbols = [] if kernel.has_kunit else [_external_kunit(kernel) / "Module.symvers"]
    return ["TRANSOM_KUNIT=m", *(f"KBUILD_EXTRA_SYMBOLS={file}" for file in symbols)]


def build_kunit(kernel: Kernel) -> list[Path]:
    """The modules to load, in order."""
    suites = build_modules(kernel, ["kunit"], kunit_flags(kernel), "kunit")
    home = kernel.modules / "kernel/lib/kunit" if kernel.has_kunit else _external_kunit(kernel)
    return [*home.glob("kunit.ko"), *suites]


def declared_cases() -> list[str]:
    return [f"{suite}.{name}" for file in sorted(CHECKOUT.glob("kunit/*/*.cpp"))
            for suite, name in re.findall(r"^TEST\((\w+),\s*(\w+)\)", file.read_text(), re.M)]


def run_kunit(machine: Machine, modules: list[Path]) -> dict[str, tuple[str, str]]:
    """For each case that ran: "passed", "failed" or "skipped", and what it printed."""
    before = len(machine.kernel_log())
    for module in modules:
        machine.write(f"/tmp/{module.name}", module.read_bytes())
        option = "enable=1" if module.name == "kunit.ko" else ""
        machine.run(f"insmod /tmp/{module.name} {option}", timeout=1200)
    machine.run("rmmod " + " ".join(module.stem for module in reversed(modules)))

    results, suite, printed = {}, "", ""
    for line in machine.kernel_log()[before:]:
        printed += line + "\n"
        if match := re.search(r"# Subtest: transom_(\w+)", line):
            suite, printed = match[1], ""
        elif match := re.search(r"\] {5}(not ok|ok) \d+ (?:- )?(\w+)( # SKIP)?", line):
            verdict = "failed" if match[1] != "ok" else "skipped" if match[3] else "passed"
            results[f"{suite}.{match[2]}"] = verdict, printed
            printed = ""
    return results
