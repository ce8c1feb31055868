# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Finds out what the kernel offers by compiling against it, since stable and
# vendor kernels take backports that a version number does not show.
# If DIR/probes/name.c compiles, probed.h defines HAVE_NAME.

probes := $(patsubst $(src)/%.c,%.probe,$(sort $(wildcard $(src)/*/probes/*.c)))
probe-macro = HAVE_$(shell echo $(notdir $*) | tr a-z A-Z)

quiet_cmd_probe = PROBE   $@
      cmd_probe = mkdir -p $(@D); \
	if $(CC) $(filter-out -Wp$(comma)-MMD%,$(c_flags)) -fsyntax-only \
		-Wno-missing-prototypes -Wno-missing-declarations $< 2>/dev/null; \
	then echo "$(pound)define $(probe-macro) 1"; fi >$@

$(obj)/%.probe: $(src)/%.c $(objtree)/include/generated/autoconf.h FORCE
	$(call if_changed,probe)

filechk_probed = cat /dev/null $(real-prereqs)

$(obj)/probed.h: $(addprefix $(obj)/,$(probes)) FORCE
	$(call filechk,probed)

$(addprefix $(obj)/,$(transom-objects)): | $(obj)/probed.h

targets += $(probes)
clean-files += probed.h
