// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/screen.hpp"

namespace transom::backend {
namespace {

constexpr auto pause_before_copy = 100ms;
constexpr std::size_t pages_per_token = 64;

} // namespace

Screen::Screen(Guest &guest, Directory nodes)
    : guest_(guest), nodes_(std::move(nodes)), pause_(guest.host.loop, [this] { settle(); })
{
}

Size Screen::resolution() const
{
    const std::string value = nodes_.string(XENDISPL_FIELD_RESOLUTION);
    const auto size = parse_size(value);
    if (!size)
        throw Error(EINVAL, nodes_.path(XENDISPL_FIELD_RESOLUTION), " is ", quote(value),
                    ", which is not WIDTHxHEIGHT with sides from 1 to ", longest_mode_side);
    return *size;
}

// The mode is not held against the resolution: during a resize the guest is rightly behind it.
void Screen::turn_on(const xendispl_set_config_req &config, const Framebuffer &framebuffer)
{
    const Size mode{config.width, config.height};
    if (!mode.within(longest_mode_side))
        throw Error(EINVAL, "the mode ", mode.name(), " is empty or has a side above ",
                    longest_mode_side);
    if (config.x >= framebuffer.size.width || config.y >= framebuffer.size.height)
        throw Error(EINVAL, "the position ", config.x, ",", config.y,
                    " is outside the framebuffer of ", framebuffer.size.name());

    if (mode != mode_) {
        guest_.picture_pages.retake(share_, pages_for(mode.picture_bytes()));
        picture_.reset();
        mode_ = mode;
    }
    x_ = static_cast<std::int32_t>(config.x);
    y_ = static_cast<std::int32_t>(config.y);
    flip(framebuffer);
}

void Screen::turn_off()
{
    uncopied_ = nullptr;
    picture_.reset();
    share_.reset();
    mode_ = {};
    report_change();
}

// Linux's own driver flips in the middle of a mode change, while the connector is off.
void Screen::flip(const Framebuffer &framebuffer)
{
    if (!on())
        return;
    uncopied_ = &framebuffer;
    pause_.start(pause_before_copy);
    report_change();
}

void Screen::forget(const Framebuffer &framebuffer)
{
    if (uncopied_ == &framebuffer)
        settle();
}

void Screen::settle()
{
    if (!uncopied_)
        return;
    guest_.work.spend(pages_for(mode_.picture_bytes()) / pages_per_token);
    picture();
}

const MemoryFile &Screen::picture()
{
    if (!picture_)
        picture_.emplace(mode_.picture_bytes());
    if (uncopied_) {
        const Image target = wrap_pixels(PIXMAN_x8r8g8b8, mode_, picture_->bytes().data(),
                                         mode_.picture_bytes() / mode_.height);
        // What the framebuffer does not cover comes out black.
        pixman_image_composite32(PIXMAN_OP_SRC, uncopied_->image.get(), nullptr, target.get(), x_,
                                 y_, 0, 0, 0, 0, static_cast<std::int32_t>(mode_.width),
                                 static_cast<std::int32_t>(mode_.height));
        uncopied_ = nullptr;
    }
    return *picture_;
}

void Screen::report_change() const
{
    if (on_change_)
        on_change_();
}

} // namespace transom::backend
