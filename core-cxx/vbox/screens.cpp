// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/screens.hpp"

namespace transom::vbox {

Screens::Screens(const Host &host, const Hgsmi &hgsmi, const HostConfig &config,
                 const VramLayout &layout, const Monitors &monitors, SharedMemory vram)
    : host_(host), hgsmi_(hgsmi), config_(config), layout_(layout), monitors_(monitors), vram_(vram)
{
    for (std::uint32_t screen = 0; screen < layout.screen_count(); screen++) {
        screens_[screen].ring =
            Ring(vram, layout.ring_offset(screen), VramLayout::ring_size, config.max_record_size);
    }
}

void Screens::enable(std::uint32_t screen, Size size)
{
    screens_[screen].power = TRANSOM_VBOX_ON;
    screens_[screen].size = size;
    place();
}

void Screens::disable(std::uint32_t screen, transom_vbox_power power)
{
    screens_[screen].power = power;
    place();
}

void Screens::set_source(std::uint32_t screen, Point source)
{
    if (screens_[screen].source == source)
        return;
    screens_[screen].source = source;
    place();
}

// The host turns a pointer position in a window into one on the desktop, so it has to know how
// user space has arranged the screens. Where they are disjoint parts of a framebuffer, as under
// Xorg, that tells. Otherwise user space is taken to have followed the host's suggestion.
void Screens::place()
{
    DesktopLayout::Positions sources;
    for (std::uint32_t screen = 0; screen < layout_.screen_count(); screen++) {
        desktop_.set_size(screen, is_on_desktop(screen) ? screens_[screen].size : Size{});
        sources[screen] = screens_[screen].source;
    }
    if (!desktop_.place_at(sources))
        desktop_.place_as_suggested(monitors_.positions());
}

bool Screens::is_on_desktop(std::uint32_t screen) const
{
    return screens_[screen].power != TRANSOM_VBOX_OFF && monitors_.is_connected(screen);
}

std::uint32_t Screens::count_on_desktop() const
{
    std::uint32_t count = 0;
    for (std::uint32_t screen = 0; screen < layout_.screen_count(); screen++)
        count += is_on_desktop(screen) ? 1 : 0;
    return count;
}

void Screens::connect()
{
    vbe_size_ = {};
    for (std::uint32_t screen = 0; screen < layout_.screen_count(); screen++) {
        screens_[screen].shown = {};
        if (!config_.has_vbva)
            continue;

        hgsmi_.send(VbvaInfoView{screen, layout_.view_offset(screen), layout_.view_size(),
                                 layout_.max_frame_size()});
        const Status status = screens_[screen].ring.enable(hgsmi_, screen);
        screens_[screen].has_ring = succeeded(status);
        if (!succeeded(status)) {
            host_.log("screen %u: the host refused to enable VBVA: status %d", screen,
                      static_cast<int>(status));
        }
    }
}

void Screens::disconnect()
{
    for (std::uint32_t screen = 0; screen < layout_.screen_count(); screen++) {
        if (screens_[screen].has_ring)
            Ring::disable(hgsmi_, screen);
        screens_[screen].has_ring = false;
    }
}

void Screens::sync()
{
    const std::uint64_t modesets_before = modesets_;
    for (std::uint32_t screen = 0; screen < layout_.screen_count(); screen++) {
        if (const Shown next = wanted(screen); next != screens_[screen].shown)
            show(screen, next);
    }

    // The host forgets the mapping whenever any screen changes.
    if (modesets_ != modesets_before && config_.has_vbva) {
        const Size extent = desktop_.extent();
        hgsmi_.send(VbvaReportInputMapping{0, 0, extent.width, extent.height});
    }
}

Screens::Shown Screens::wanted(std::uint32_t screen) const
{
    const Screen &state = screens_[screen];
    if (is_on_desktop(screen))
        return {state.power == TRANSOM_VBOX_ON ? Visibility::active : Visibility::blank,
                desktop_[screen]};

    // Disabling a screen closes its window, and the machine has to keep its first.
    const bool may_close = screen != 0 || !monitors_.is_connected(screen);
    if (may_close && (config_.screen_flags & VBVA_SCREEN_F_DISABLED) != 0)
        return {Visibility::disabled, {}};
    return {Visibility::blank, {{}, state.size}};
}

std::uint16_t Screens::flags_for(const Shown &next, const Shown &last) const
{
    if (next.visibility == Visibility::disabled)
        return VBVA_SCREEN_F_DISABLED;

    std::uint16_t flags = VBVA_SCREEN_F_ACTIVE;
    if (next.visibility == Visibility::blank) {
        const bool in_place =
            next.area == last.area && (config_.screen_flags & VBVA_SCREEN_F_BLANK2) != 0;
        flags |= in_place ? VBVA_SCREEN_F_BLANK2 : VBVA_SCREEN_F_BLANK;
    }
    return flags & config_.screen_flags;
}

void Screens::show(std::uint32_t screen, const Shown &next)
{
    Screen &state = screens_[screen];
    const Area &area = next.area;

    // VBoxSVGA, and any host without a blank flag, goes on showing VRAM.
    if (next.visibility == Visibility::blank && state.power != TRANSOM_VBOX_ON)
        vram_.slice(layout_.view_offset(screen), VramLayout::frame_size(area.size)).clear();
    if (screen == 0 && next.visibility != Visibility::disabled && area.size != vbe_size_)
        set_vbe_mode(area.size);
    if (config_.has_vbva) {
        hgsmi_.send(VbvaInfoScreen{screen, area.origin.x, area.origin.y, 0,
                                   VramLayout::pitch(area.size), area.size.width, area.size.height,
                                   bits_per_pixel, flags_for(next, state.shown)});
    }
    state.shown = next;
    modesets_++;

    // The window keeps its last picture until something is reported. If the ring has failed,
    // the next frame finds that out.
    if (next.visibility == Visibility::blank) {
        const transom_rect all{0, 0, static_cast<std::int32_t>(area.size.width),
                               static_cast<std::int32_t>(area.size.height)};
        report(screen, {&all, 1});
    }
}

// All that VBoxSVGA uses, and what VBoxVGA falls back on whenever VBVA is off.
void Screens::set_vbe_mode(Size size)
{
    host_.write(VBE_DISPI_INDEX_XRES, static_cast<std::uint16_t>(size.width));
    host_.write(VBE_DISPI_INDEX_YRES, static_cast<std::uint16_t>(size.height));
    host_.write(VBE_DISPI_INDEX_VIRT_WIDTH, static_cast<std::uint16_t>(size.width));
    host_.write(VBE_DISPI_INDEX_BPP, bits_per_pixel);
    host_.write(VBE_DISPI_INDEX_ENABLE, VBE_DISPI_ENABLED | VBE_DISPI_NOCLEARMEM);
    host_.write(VBE_DISPI_INDEX_X_OFFSET, 0);
    host_.write(VBE_DISPI_INDEX_Y_OFFSET, 0);
    vbe_size_ = size;
}

bool Screens::report(std::uint32_t screen, std::span<const transom_rect> damage)
{
    Screen &state = screens_[screen];
    if (!state.has_ring || state.shown.visibility == Visibility::disabled)
        return true;

    const Point origin = state.shown.area.origin;
    for (const transom_rect &rect : damage) {
        const VbvaCmdHdr dirty{
            static_cast<std::int16_t>(origin.x + rect.x1),
            static_cast<std::int16_t>(origin.y + rect.y1),
            static_cast<std::uint16_t>(rect.x2 - rect.x1),
            static_cast<std::uint16_t>(rect.y2 - rect.y1),
        };
        const RingFault fault = state.ring.write(hgsmi_, std::as_bytes(std::span(&dirty, 1)));
        if (fault != RingFault::none) {
            host_.log("screen %u: the VBVA ring failed: %s", screen, describe(fault));
            return false;
        }
        pixels_reported_ += std::uint64_t{dirty.w} * dirty.h;
    }
    Ring::flush(hgsmi_);
    return true;
}

} // namespace transom::vbox
