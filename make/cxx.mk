# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Teaches kbuild to compile freestanding C++. An object's flags can be adjusted
# with CXXFLAGS_dir/name.o and CXXFLAGS_REMOVE_dir/name.o.

# Full debug information from C++ defeats the generation of BTF.
c-only-flags := -std=% -g -gdwarf% -fms-extensions -fms-anonymous-structs -W%-prototypes \
	-Werror=implicit% -Wno-pointer-sign -Wno-override-init -Werror=designated-init \
	-Werror=incompatible-pointer-types -Wdeclaration-after-statement -Wold-style-% \
	-Werror=strict-prototypes -Wunused-const-variable%

# The objtool of Linux 6.1 refuses the cold part of a function whose name is as long as a template's.
no-cold-parts := $(call cc-option,-fno-reorder-blocks-and-partition)

# Starting from the kernel's flags keeps its code model, mitigations and sanitizers.
cxx_flags = -Wp,-MMD,$(depfile) \
	$(filter-out $(c-only-flags) $(CXXFLAGS_REMOVE_$(target-stem).o), \
		$(_c_flags) $(modkern_cflags)) \
	-std=c++20 -ffreestanding -fno-exceptions -fno-rtti -fno-threadsafe-statics \
	-fno-gnu-unique $(no-cold-parts) -g1 $(CXXFLAGS_$(target-stem).o)

# The module loader never runs a static constructor, and abort() is the kernel's
# own. Both would link in silence. Section groups would not link at all.
quiet_cmd_cxx_o_cpp = CXX $(quiet_modtag) $@
      cmd_cxx_o_cpp = $(CC) -x c++ $(cxx_flags) -c -o $@ $<; \
	if $(NM) $@ | grep -E '_GLOBAL__sub_I_| U abort$$' >&2; then \
		echo "$<: needs a static constructor or abort(); the kernel has neither" >&2; \
		false; \
	fi; \
	$(OBJCOPY) -R .group $@ $(cmd_objtool)

$(obj)/%.o: $(src)/%.cpp FORCE
	$(call if_changed_dep,cxx_o_cpp)
