// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <linux/videodev2.h>

#include "backend/base/error.hpp"
#include "backend/base/fd.hpp"
#include "backend/camera/source.hpp"

namespace transom::backend {

// An open V4L2 capture device, single-planar or multi-planar, and what it offers.
class V4l2Node {
public:
    explicit V4l2Node(std::string path);

    [[nodiscard]] int fd() const { return fd_.get(); }
    [[nodiscard]] const std::string &path() const { return path_; }
    [[nodiscard]] const std::string &card() const { return card_; }
    [[nodiscard]] v4l2_buf_type type() const { return type_; }
    [[nodiscard]] bool multiplanar() const { return V4L2_TYPE_IS_MULTIPLANAR(type_); }

    // Leaves errno set when it returns false.
    bool try_ioctl(unsigned long request, void *argument) const noexcept;
    // Throws "cannot `action` PATH: cause".
    void ioctl_or_throw(unsigned long request, void *argument, const char *action) const;

    [[nodiscard]] std::vector<CameraPicture> pictures() const;
    [[nodiscard]] std::vector<FrameRate> rates(CameraPicture picture) const;
    [[nodiscard]] FrameRate current_rate() const;
    [[nodiscard]] CameraFormat current_format() const;
    // `request` is VIDIOC_TRY_FMT or VIDIOC_S_FMT.
    [[nodiscard]] CameraFormat negotiate(unsigned long request, CameraPicture wanted) const;

private:
    void add_sizes(std::uint32_t fourcc, std::vector<CameraPicture> &found) const;
    [[nodiscard]] CameraFormat translate(const v4l2_format &format) const;

    std::string path_;
    Fd fd_;
    std::string card_;
    std::vector<v4l2_fmtdesc> formats_;
    v4l2_buf_type type_ = V4L2_BUF_TYPE_VIDEO_CAPTURE;
};

} // namespace transom::backend
