// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/screen.hpp"

#include "backend/display/changed_tiles.hpp"

namespace transom::backend {
namespace {

constexpr const char *refresh_rate_node = "refresh-rate";
constexpr std::uint32_t default_refresh_hz = 60;
constexpr std::uint32_t highest_refresh_hz = 1000;

constexpr std::size_t bytes_per_token = 256 << 10;
// Keeps the regions small, whatever a guest sends and however long nobody looks.
constexpr std::size_t most_damage_rects = 256;

void accumulate(Region &total, const Region &damage)
{
    total.add(damage);
    if (total.rect_count() <= most_damage_rects)
        return;
    Region coarse;
    for (const Rect &rect : total.rects(most_damage_rects / 8))
        coarse.add(rect);
    total = coarse;
}

} // namespace

Screen::Screen(Device &display, std::uint32_t connector)
    : display_(display), connector_(connector), nodes_(display.frontend().at(text(connector)))
{
}

std::string Screen::unique_id() const
{
    return nodes_.find(XENDISPL_FIELD_UNIQUE_ID).value_or("");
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

std::uint32_t Screen::refresh_hz() const
{
    const std::uint32_t hz = parse_number(nodes_.find(refresh_rate_node).value_or("")).value_or(0);
    return hz && hz <= highest_refresh_hz ? hz : default_refresh_hz;
}

// The guest watches only the resolution, so that comes last.
void Screen::request_mode(Size size, std::uint32_t rate_hz)
{
    const std::uint32_t hz = rate_hz ? std::min(rate_hz, highest_refresh_hz) : default_refresh_hz;
    if (hz != refresh_hz())
        nodes_.write(refresh_rate_node, text(hz));
    nodes_.write(XENDISPL_FIELD_RESOLUTION, size.name());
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
        display_.guest().picture_pages.retake(share_, pages_for(mode.picture_bytes()));
        drop_picture();
        mode_ = mode;
    }
    origin_ = {static_cast<std::int32_t>(config.x), static_cast<std::int32_t>(config.y)};
    cursor_.visible = cursor_wanted_;
    flip(framebuffer, Region(mode_.rect()));
}

void Screen::turn_off()
{
    drop_picture();
    share_.reset();
    mode_ = {};
    cursor_.visible = false;
    notify_watches();
}

void Screen::drop_picture()
{
    latest_ = nullptr;
    stale_ = {};
    picture_.reset();
    for (ScreenWatch *watch : watches_) {
        watch->changes_.new_picture = true;
        watch->changes_.damage = watch->flipped_ = {};
    }
}

// Linux's own driver flips in the middle of a mode change, while the connector is off.
void Screen::flip(const Framebuffer &framebuffer, const Region &damage)
{
    if (!on())
        return;
    latest_ = &framebuffer;
    Region visible = damage;
    visible.clip(mode_);
    accumulate(stale_, visible);
    for (ScreenWatch *watch : watches_)
        accumulate(watch->flipped_, visible);
    notify_watches();
}

void Screen::forget(const Framebuffer &framebuffer)
{
    if (latest_ != &framebuffer)
        return;
    copy_pending_frame();
    latest_ = nullptr;
}

void Screen::show_cursor(CursorImage image, Point position)
{
    display_.guest().work.spend(image.size.picture_bytes() / bytes_per_token);
    if (image != cursor_.image) {
        cursor_.image = std::move(image);
        for (ScreenWatch *watch : watches_)
            watch->changes_.new_cursor_image = true;
    }
    cursor_wanted_ = true;
    cursor_.visible = on();
    move_cursor(position);
}

void Screen::move_cursor(Point position)
{
    cursor_.position = position;
    notify_watches();
}

void Screen::hide_cursor()
{
    cursor_wanted_ = cursor_.visible = false;
    notify_watches();
}

void Screen::copy_pending_frame()
{
    if (!latest_ || stale_.empty())
        return;
    if (!picture_)
        picture_.emplace(mode_.picture_bytes());
    const Image target = wrap_picture(mode_, picture_->bytes().data());

    Region changed;
    for (const Rect &rect : stale_.rects()) {
        const Point from{origin_.x + rect.x, origin_.y + rect.y};
        if (watches_.empty())
            copy_pixels(target, rect, latest_->image, from);
        else
            changed.add(copy_changed_tiles(target, rect, latest_->image, from));
        account_for_copy(rect);
    }
    for (ScreenWatch *watch : watches_)
        accumulate(watch->changes_.damage, changed);
    stale_ = {};
}

// Small rectangles add up to a token too.
void Screen::account_for_copy(Rect area)
{
    const std::size_t bytes = Size{area.width, area.height}.picture_bytes();
    display_.count("pixels_copied", bytes / 4);
    unpaid_bytes_ += bytes;
    display_.guest().work.spend(unpaid_bytes_ / bytes_per_token);
    unpaid_bytes_ %= bytes_per_token;
}

void Screen::draw(const Image &frame, Rect area, const Placement &placement)
{
    if (latest_)
        place_pixels(frame, area, latest_->image, origin_, placement);
    else
        place_pixels(frame, area, wrap_picture(mode_, picture().bytes().data()), {}, placement);
    account_for_copy(area);
}

const MemoryFile &Screen::picture()
{
    copy_pending_frame();
    if (!picture_)
        throw Error(ENODATA, "connector ", connector_, " is off");
    return *picture_;
}

void Screen::notify_watches() const
{
    for (const ScreenWatch *watch : watches_)
        watch->on_change_();
}

ScreenWatch::ScreenWatch(Screen &screen, Callback on_change)
    : screen_(screen), on_change_(std::move(on_change))
{
    screen_.watches_.insert(this);
}

ScreenChanges ScreenWatch::take_changes()
{
    screen_.copy_pending_frame();
    flipped_ = {};
    return std::exchange(changes_, {});
}

ScreenChanges ScreenWatch::take_flips()
{
    changes_.damage = std::exchange(flipped_, {});
    return std::exchange(changes_, {});
}

} // namespace transom::backend
