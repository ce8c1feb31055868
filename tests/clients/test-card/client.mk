# SPDX-License-Identifier: GPL-2.0-only OR MIT
test-card-packages := zlib libjpeg
test-card-sources := backend/camera/test_card.cpp backend/camera/jpeg_encoder.cpp
