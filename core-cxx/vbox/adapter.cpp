// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/adapter.hpp"

#include <new>
#include <utility>

namespace transom::vbox {

Errno Adapter::open(void *memory, const transom_vbox_setup &setup)
{
    const Host host(*setup.ops, setup.context);

    // The BAR is rounded up to a power of two, so only the host knows where VRAM ends.
    std::uint32_t vram_size = host.vram_size();
    if (vram_size == 0 || vram_size > setup.vram_size) {
        host.log("ignoring the host's video memory size of %u bytes: its BAR has %zu", vram_size,
                 setup.vram_size);
        vram_size = static_cast<std::uint32_t>(setup.vram_size);
    }

    const VramLayout one_screen(vram_size, 1);
    if (one_screen.screen_count() == 0) {
        host.log("a screen needs %u MiB of video memory; the machine has %u KiB",
                 VramLayout::mebibytes_needed(VramLayout::smallest_screen, 1), vram_size >> 10);
        return Errno::enospc;
    }
    new (memory) Adapter(setup, one_screen);
    return Errno::ok;
}

// The heap's place does not depend on the number of screens, which takes the heap to learn.
Adapter::Adapter(const transom_vbox_setup &setup, const VramLayout &one_screen)
    : host_(*setup.ops, setup.context), vram_(setup.vram, one_screen.vram_size()),
      hgsmi_(host_, vram_, one_screen.heap_offset(), VramLayout::heap_size),
      config_(HostConfig::query(host_, hgsmi_)),
      layout_(one_screen.vram_size(), config_.monitor_count), monitors_(host_, layout_),
      screens_(host_, hgsmi_, config_, layout_, monitors_, vram_), pointer_(host_, hgsmi_),
      cursor_policy_(setup.cursor_policy)
{
    if (layout_.screen_count() < config_.monitor_count) {
        host_.log("using %u of %u monitors: the limit is %u, and all would need %u MiB of video "
                  "memory",
                  layout_.screen_count(), config_.monitor_count, max_screens,
                  VramLayout::mebibytes_needed(VramLayout::smallest_screen, config_.monitor_count));
    }
    vram_.store(layout_.host_flags_offset(), HgsmiHostFlags{});
    refresh();
}

void Adapter::connect()
{
    hgsmi_.send(HgsmiBufferLocation{layout_.host_flags_offset(), sizeof(HgsmiHostFlags)});
    // While an old interrupt is pending, the host raises no new one.
    host_.write(VGA_PORT_HGSMI_HOST, HGSMIOFFSET_VOID);

    // Capabilities come after the rings, since disabling the first ring withdraws them.
    screens_.connect();
    std::uint32_t capabilities = VBVACAPS_DISABLE_CURSOR_INTEGRATION | VBVACAPS_IRQ;
    if (config_.has_vbva)
        capabilities |= VBVACAPS_USE_VBVA_ONLY;
    send_caps(capabilities);
    // Some hosts notice this one only as a change.
    if (config_.has_mode_hints)
        send_caps(capabilities | VBVACAPS_VIDEO_MODE_HINTS);

    is_connected_ = true;
    screens_.sync();
    pointer_.reset();
    host_draws_cursor_ = false;
    update_cursor_owner();
}

void Adapter::disconnect()
{
    if (!is_connected_)
        return;
    is_connected_ = host_draws_cursor_ = false;
    pointer_.reset();
    send_caps(0);
    screens_.disconnect();
    host_.write(VGA_PORT_HGSMI_HOST, HGSMIOFFSET_VOID);
}

void Adapter::send_caps(std::uint32_t capabilities) const
{
    hgsmi_.send(VbvaCaps{VERR_NOT_SUPPORTED, capabilities});
}

// The flags that name the cause are no guide: some hosts never clear them.
bool Adapter::interrupt() const
{
    if ((vram_.acquire(layout_.host_flags_offset()) & HGSMIHOSTFLAGS_IRQ) == 0)
        return false;
    host_.write(VGA_PORT_HGSMI_HOST, HGSMIOFFSET_VOID);
    return true;
}

bool Adapter::refresh()
{
    const bool changed = config_.has_mode_hints && monitors_.read_hints(hgsmi_);
    host_can_draw_cursor_ = host_can_draw_cursor(hgsmi_, config_);
    screens_.place();
    if (is_connected_)
        screens_.sync();
    update_cursor_owner();
    return changed;
}

transom_vbox_canvas Adapter::enable(std::uint32_t screen, Size size)
{
    screens_.enable(screen, size);
    last_report_failed_[screen] = false;
    update_cursor_owner();
    return {layout_.view_offset(screen), VramLayout::pitch(size)};
}

void Adapter::disable(std::uint32_t screen, transom_vbox_power power)
{
    pointer_.hide(screen);
    screens_.disable(screen, power);
    if (is_connected_)
        screens_.sync();
    update_cursor_owner();
}

void Adapter::present(std::uint32_t screen, const transom_vbox_frame &frame)
{
    screens_.set_source(screen, {static_cast<std::int32_t>(frame.source_x),
                                 static_cast<std::int32_t>(frame.source_y)});
    if (!is_connected_)
        return;
    screens_.sync();

    // Connecting sets every mode again, which has the host repaint all that it missed. It also
    // leads to another frame, so trying it twice in a row might never end.
    const bool failed = !screens_.report(screen, {frame.damage, frame.damage_count});
    if (!std::exchange(last_report_failed_[screen], failed) && failed)
        connect();
}

bool Adapter::offer_cursor(std::uint32_t screen, const transom_vbox_cursor *cursor)
{
    if (cursor != nullptr && host_draws_cursor_)
        return pointer_.show(screen, screens_.origin(screen), *cursor);
    pointer_.hide(screen);
    return false;
}

// Current hosts always say that they can, and never say whether mouse integration is on. While
// it is off they paint the pointer into every window at the same place, which is right only
// for a single screen.
void Adapter::update_cursor_owner()
{
    const bool wanted =
        cursor_policy_ == TRANSOM_VBOX_CURSOR_HOST ||
        (cursor_policy_ == TRANSOM_VBOX_CURSOR_AUTO && screens_.count_on_desktop() <= 1);
    const bool host_draws = is_connected_ && host_can_draw_cursor_ && wanted;

    if (host_draws != host_draws_cursor_) {
        host_draws_cursor_ = host_draws;
        host_.reoffer_cursors();
    }
}

transom_vbox_status Adapter::status() const
{
    return {
        .screen_count = layout_.screen_count(),
        .vram_size = layout_.vram_size(),
        .screen_vram_size = layout_.max_frame_size(),
        .host_heap_size = config_.host_heap_size,
        .has_vbva = config_.has_vbva,
        .host_draws_cursor = host_draws_cursor_,
        .modesets = screens_.modesets(),
        .pixels_reported = screens_.pixels_reported(),
    };
}

} // namespace transom::vbox
