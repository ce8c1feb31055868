# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# libFuzzer programs for the core and the backend, one for each tests/fuzz/NAME_fuzzer.cpp.

include $(wildcard core-cxx/*/flags.mk)

FUZZ_CXX ?= clang++
FUZZERS ?= $(patsubst tests/fuzz/%_fuzzer.cpp,%,$(wildcard tests/fuzz/*_fuzzer.cpp))
RUNS ?= 100000
SEED ?= 1

fuzz-dir := $(BUILD)/fuzz

# What is left out would feed addresses to the fuzzer, and a seed would not repeat its run.
# ASan finds null pointers anyway.
fuzz-sanitizers := -fsanitize=address,undefined,fuzzer -fno-sanitize-recover=all \
	-fno-sanitize=pointer-overflow,object-size,vptr,null \
	-fno-sanitize-coverage=stack-depth,indirect-calls

fuzz-shared := $(patsubst %.cpp,$(fuzz-dir)/%.o,tests/fuzz/harness.cpp \
	$(wildcard core-cxx/*/*.cpp) $(filter-out %_test.cpp,$(wildcard kunit/*/*.cpp)))
fuzz-stand-ins := $(patsubst %.cpp,$(fuzz-dir)/%.o,$(wildcard tests/fuzz/backend/*.cpp))
fuzz-backend := $(fuzz-stand-ins) $(patsubst %.cpp,$(fuzz-dir)/%.o,\
	$(filter-out %/memory_file.cpp %/test_source.cpp,\
	$(wildcard $(patsubst %,backend/%/*.cpp,base pixels xen display camera))))
fuzz-programs := $(FUZZERS:%=$(fuzz-dir)/%_fuzzer)

# The daemon is linked with tests/fuzz/backend/ in place of its surroundings. What
# only its tool stack calls in libxenstore is never reached.
fuzz-mocked := epoll_create1 epoll_ctl epoll_wait fputs malloc free \
	_ZNSt6chrono3_V212steady_clock3nowEv
$(filter $(fuzz-dir)/backend_%,$(fuzz-programs)): $(fuzz-dir)/backend.a
$(fuzz-dir)/backend_%: fuzz-libraries := $(fuzz-mocked:%=-Wl,--wrap=%) -lpixman-1 -ljpeg -lxenstore \
	-lyuv -ludev
$(fuzz-backend) $(fuzz-dir)/tests/fuzz/backend_%.o: \
	fuzz-flags = $(shell pkg-config --cflags pixman-1 libdrm)

# Traced comparisons lead a fuzzer to the words and sums that a parser wants. A conversation's input
# is a list of choices, where they only cost time.
fuzz-parsers := tests/fuzz/%store_fuzzer tests/fuzz/edid_fuzzer tests/fuzz/camera_layout_fuzzer \
	core-cxx/display/edid core-cxx/camera/catalog core-cxx/camera/format \
	core-cxx/camera/pixel_format
fuzz-tracing = $(if $(filter $(fuzz-parsers),$*),,-fno-sanitize-coverage=trace-cmp)

# A new path through a stand-in is no news.
$(fuzz-stand-ins): fuzz-tracing := -fno-sanitize=fuzzer

$(fuzz-dir)/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(FUZZ_CXX) -std=c++20 -O2 -g1 -Wall -I. -MMD -MP $(fuzz-sanitizers) $(fuzz-flags) \
		$(fuzz-tracing) $(CXXFLAGS_$*.o) -c -o $@ $<

# Thin, so that objects of one name from different directories stay apart.
$(fuzz-dir)/shared.a: $(fuzz-shared)
$(fuzz-dir)/backend.a: $(fuzz-backend)
$(fuzz-dir)/shared.a $(fuzz-dir)/backend.a:
	@rm -f $@
	@$(AR) qcsT $@ $^

$(fuzz-programs): $(fuzz-dir)/%: $(fuzz-dir)/tests/fuzz/%.o $(fuzz-dir)/shared.a
	@$(FUZZ_CXX) $(fuzz-sanitizers) -o $@ -Wl,--start-group $^ -Wl,--end-group $(fuzz-libraries)

.PHONY: fuzz fuzzers $(FUZZERS:%=fuzz-%)
fuzzers: $(fuzz-programs)

fuzz: $(FUZZERS:%=fuzz-%) ## Fuzz the core and the backend; FUZZERS= picks some, RUNS=, SEED= and LENGTH= say how

# A conversation's time grows with its input.
$(addprefix fuzz-,display camera vbox backend_display backend_camera): LENGTH ?= 128
fuzz-length = $(or $(LENGTH),512)

# The entropic schedule and the leak check after each input take a third of the time. Leaks are
# still reported at the end.
$(FUZZERS:%=fuzz-%): fuzz-%: $(fuzz-dir)/%_fuzzer
	@echo "  FUZZ    $*"
	@$< -runs=$(RUNS) -seed=$(SEED) -max_len=$(fuzz-length) -len_control=0 -timeout=60 \
		-verbosity=0 -entropic=0 -detect_leaks=0 -print_final_stats=1 \
		-artifact_prefix=$(fuzz-dir)/$*- >$<.log 2>&1 || { cat $<.log; false; }
	@grep -E 'executed_units|exec_per_sec' $<.log

-include $(fuzz-shared:.o=.d) $(fuzz-backend:.o=.d) $(FUZZERS:%=$(fuzz-dir)/tests/fuzz/%_fuzzer.d)
