// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/v4l2_node.hpp"

#include <algorithm>
#include <numeric>

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

namespace transom::backend {

namespace {

constexpr unsigned video4linux_major = 81;

// The protocol has only lists, so a device with ranges offers those of these that it can do.
constexpr std::array<v4l2_frmsize_discrete, 7> common_sizes{
    {{320, 240}, {640, 360}, {640, 480}, {800, 600}, {1280, 720}, {1920, 1080}, {3840, 2160}}};
constexpr std::array<FrameRate, 8> common_rates{
    {{60, 1}, {50, 1}, {30, 1}, {30000, 1001}, {25, 1}, {15, 1}, {10, 1}, {5, 1}}};

// V4L2's numbers, indexed by Xen's.
constexpr std::array colorspaces{V4L2_COLORSPACE_DEFAULT, V4L2_COLORSPACE_SMPTE170M,
                                 V4L2_COLORSPACE_REC709,  V4L2_COLORSPACE_SRGB,
                                 V4L2_COLORSPACE_OPRGB,   V4L2_COLORSPACE_BT2020,
                                 V4L2_COLORSPACE_DCI_P3};
constexpr std::array xfer_funcs{V4L2_XFER_FUNC_DEFAULT,  V4L2_XFER_FUNC_709,  V4L2_XFER_FUNC_SRGB,
                                V4L2_XFER_FUNC_OPRGB,    V4L2_XFER_FUNC_NONE, V4L2_XFER_FUNC_DCI_P3,
                                V4L2_XFER_FUNC_SMPTE2084};
constexpr std::array ycbcr_encs{
    V4L2_YCBCR_ENC_DEFAULT,         V4L2_YCBCR_ENC_601,   V4L2_YCBCR_ENC_709,
    V4L2_YCBCR_ENC_XV601,           V4L2_YCBCR_ENC_XV709, V4L2_YCBCR_ENC_BT2020,
    V4L2_YCBCR_ENC_BT2020_CONST_LUM};
constexpr std::array quantizations{V4L2_QUANTIZATION_DEFAULT, V4L2_QUANTIZATION_FULL_RANGE,
                                   V4L2_QUANTIZATION_LIM_RANGE};

// What Xen has no number for is left to its default.
std::uint32_t to_xen(const auto &table, std::uint32_t number)
{
    const auto found = std::find(table.begin(), table.end(), number);
    return found == table.end() ? 0 : static_cast<std::uint32_t>(found - table.begin());
}

// For either of V4L2's two structures.
xencamera_config_resp config_of(const auto &pix)
{
    xencamera_config_resp config{};
    config.pixel_format = pix.pixelformat;
    config.width = pix.width;
    config.height = pix.height;
    config.colorspace = to_xen(colorspaces, pix.colorspace);
    config.xfer_func = to_xen(xfer_funcs, pix.xfer_func);
    config.ycbcr_enc = to_xen(ycbcr_encs, pix.ycbcr_enc);
    config.quantization = to_xen(quantizations, pix.quantization);
    if (pix.colorspace == V4L2_COLORSPACE_JPEG) {
        config.colorspace = XENCAMERA_COLORSPACE_SRGB;
        config.quantization = XENCAMERA_QUANTIZATION_FULL_RANGE;
    }
    return config;
}

bool is_valid(v4l2_fract fraction)
{
    return fraction.numerator != 0 && fraction.denominator != 0;
}

FrameRate rate_of(v4l2_fract interval)
{
    return {interval.denominator, interval.numerator};
}

} // namespace

V4l2Node::V4l2Node(std::string path) : path_(std::move(path))
{
    // Merely opening some other devices has an effect, such as arming a watchdog.
    struct stat status{};
    if (stat(path_.c_str(), &status))
        throw_errno("cannot open ", quote(path_));
    if (!S_ISCHR(status.st_mode) || major(status.st_rdev) != video4linux_major)
        throw Error(ENODEV, quote(path_), " is not a V4L2 device; name one such as /dev/video0, ",
                    "or `test` for the test card");
    fd_ = Fd(open(path_.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
    if (!fd_)
        throw_errno("cannot open ", quote(path_));

    v4l2_capability capability{};
    const std::uint32_t offers =
        try_ioctl(VIDIOC_QUERYCAP, &capability) ? capability.device_caps : 0;
    if (!(offers & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) ||
        !(offers & V4L2_CAP_STREAMING))
        throw Error(ENODEV, quote(path_), " does not capture video; `v4l2-ctl --list-devices` ",
                    "shows the camera's other nodes");
    if (!(offers & V4L2_CAP_VIDEO_CAPTURE))
        type_ = V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    card_.assign(std::begin(capability.card), std::ranges::find(capability.card, 0));

    v4l2_fmtdesc description{};
    description.type = type_;
    for (; try_ioctl(VIDIOC_ENUM_FMT, &description); description.index++)
        formats_.push_back(description);
}

bool V4l2Node::try_ioctl(unsigned long request, void *argument) const noexcept
{
    return TEMP_FAILURE_RETRY(ioctl(fd(), request, argument)) == 0;
}

void V4l2Node::ioctl_or_throw(unsigned long request, void *argument, const char *action) const
{
    if (!try_ioctl(request, argument))
        throw_errno("cannot ", action, " ", path_);
}

std::vector<CameraPicture> V4l2Node::pictures() const
{
    std::vector<CameraPicture> found;
    for (const v4l2_fmtdesc &description : formats_)
        add_sizes(description.pixelformat, found);
    return found;
}

void V4l2Node::add_sizes(std::uint32_t fourcc, std::vector<CameraPicture> &found) const
{
    v4l2_frmsizeenum size{};
    size.pixel_format = fourcc;
    for (; try_ioctl(VIDIOC_ENUM_FRAMESIZES, &size) && size.type == V4L2_FRMSIZE_TYPE_DISCRETE;
         size.index++)
        found.push_back({fourcc, size.discrete.width, size.discrete.height});
    if (size.index != 0)
        return;

    const CameraPicture present = current_format().picture();
    std::vector<v4l2_frmsize_discrete> candidates{{present.width, present.height}};
    candidates.insert(candidates.end(), common_sizes.begin(), common_sizes.end());
    for (const auto &[width, height] : candidates) {
        const CameraPicture picture{fourcc, width, height};
        if (std::ranges::count(found, picture) == 0 &&
            negotiate(VIDIOC_TRY_FMT, picture).picture() == picture)
            found.push_back(picture);
    }
}

std::vector<FrameRate> V4l2Node::rates(CameraPicture picture) const
{
    std::vector<FrameRate> found;
    v4l2_frmivalenum interval{};
    interval.pixel_format = picture.fourcc;
    interval.width = picture.width;
    interval.height = picture.height;
    for (; try_ioctl(VIDIOC_ENUM_FRAMEINTERVALS, &interval); interval.index++) {
        if (interval.type != V4L2_FRMIVAL_TYPE_DISCRETE) {
            std::ranges::copy_if(common_rates, std::back_inserter(found), [&](FrameRate rate) {
                return rate.hertz() >= rate_of(interval.stepwise.max).hertz() &&
                       rate.hertz() <= rate_of(interval.stepwise.min).hertz();
            });
            break;
        }
        if (is_valid(interval.discrete))
            found.push_back(rate_of(interval.discrete));
    }
    if (found.empty())
        found.push_back(current_rate());
    return found;
}

FrameRate V4l2Node::current_rate() const
{
    v4l2_streamparm parameters{};
    parameters.type = type_;
    if (try_ioctl(VIDIOC_G_PARM, &parameters) && is_valid(parameters.parm.capture.timeperframe))
        return rate_of(parameters.parm.capture.timeperframe);
    // The protocol has no way to say that the rate is unknown.
    return {30, 1};
}

CameraFormat V4l2Node::current_format() const
{
    v4l2_format format{};
    format.type = type_;
    ioctl_or_throw(VIDIOC_G_FMT, &format, "read the format of");
    return translate(format);
}

CameraFormat V4l2Node::negotiate(unsigned long request, CameraPicture wanted) const
{
    const auto fill = [wanted](auto &pix) {
        pix.pixelformat = wanted.fourcc;
        pix.width = wanted.width;
        pix.height = wanted.height;
    };
    v4l2_format format{};
    format.type = type_;
    if (multiplanar()) {
        fill(format.fmt.pix_mp);
    } else {
        fill(format.fmt.pix);
        format.fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
    }
    ioctl_or_throw(request, &format, "choose a format on");
    return translate(format);
}

CameraFormat V4l2Node::translate(const v4l2_format &format) const
{
    CameraFormat result{};
    auto &layout = result.layout;
    const auto add_plane = [&layout](const auto &plane) {
        layout.plane_size[layout.num_planes] = plane.sizeimage;
        layout.plane_stride[layout.num_planes++] = plane.bytesperline;
        layout.size += plane.sizeimage;
    };
    if (multiplanar()) {
        const v4l2_pix_format_mplane &pix = format.fmt.pix_mp;
        if (pix.num_planes > XENCAMERA_MAX_PLANE)
            throw Error(ENOTSUP, path_, " has a format with more than four planes");
        result.config = config_of(pix);
        for (unsigned plane = 0; plane < pix.num_planes; plane++)
            add_plane(pix.plane_fmt[plane]);
    } else {
        result.config = config_of(format.fmt.pix);
        add_plane(format.fmt.pix);
    }

    // uvcvideo reports a stride even for formats that have no rows.
    const auto description =
        std::ranges::find(formats_, result.config.pixel_format, &v4l2_fmtdesc::pixelformat);
    if (description != formats_.end() && description->flags & V4L2_FMT_FLAG_COMPRESSED)
        std::ranges::fill(layout.plane_stride, 0);

    v4l2_cropcap crop{};
    crop.type = type_;
    if (!try_ioctl(VIDIOC_CROPCAP, &crop) || !is_valid(crop.pixelaspect))
        crop.pixelaspect = {1, 1};
    const std::uint32_t wide = result.config.width * crop.pixelaspect.denominator;
    const std::uint32_t tall = result.config.height * crop.pixelaspect.numerator;
    const std::uint32_t common = std::max(std::gcd(wide, tall), 1U);
    result.config.displ_asp_ratio_numer = wide / common;
    result.config.displ_asp_ratio_denom = tall / common;
    return result;
}

} // namespace transom::backend
