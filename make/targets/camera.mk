# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The daemon's sharing of a camera, tested and timed on the host. It needs no Xen.

camera-sharing := $(call backend-objects,$(patsubst %,backend/%.cpp,base/event_loop base/text \
	$(addprefix camera/,converter image jpeg_encoder mode_choice shared_camera source)))
camera-tests := $(call backend-objects,tests/host/runner.cpp tests/host/camera/*.cpp)
camera-bench := $(call backend-objects,tools/bench/camera_sharing.cpp)

$(BACKEND_DIR)/camera-tests: $(camera-tests)
$(BACKEND_DIR)/camera-bench: $(camera-bench)
$(BACKEND_DIR)/camera-tests $(BACKEND_DIR)/camera-bench: $(camera-sharing)
	$(call backend-link,libjpeg)

.PHONY: test-camera-sharing bench-camera-sharing
test-camera-sharing: $(BACKEND_DIR)/camera-tests ## Test the daemon's conversion of camera frames
	@$< $(SUITE)

bench-camera-sharing: $(BACKEND_DIR)/camera-bench ## Time that conversion beside libyuv alone
	@$<

-include $(patsubst %.o,%.d,$(camera-tests) $(camera-bench))
