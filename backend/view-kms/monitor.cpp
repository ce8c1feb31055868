// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-kms/monitor.hpp"

namespace transom::backend {

Monitor::Monitor(Fd lease) : card_(std::move(lease))
{
    const auto leased = own(drmModeGetResources(fd()), drmModeFreeResources);
    connector_ = leased->connectors[0];
    crtc_ = leased->crtcs[0];
    find_planes();
}

// The cursor is driven by the legacy calls, which wait for no flip.
void Monitor::find_planes()
{
    std::uint64_t width = 0;
    std::uint64_t height = 0;
    if (!drmModeSetCursor(fd(), crtc_, 0, 0, 0) && !drmGetCap(fd(), DRM_CAP_CURSOR_WIDTH, &width) &&
        !drmGetCap(fd(), DRM_CAP_CURSOR_HEIGHT, &height))
        cursor_plane_ = {static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height)};

    if (drmSetClientCap(fd(), DRM_CLIENT_CAP_ATOMIC, 1))
        return;
    const auto planes = own(drmModeGetPlaneResources(fd()), drmModeFreePlaneResources);
    for (const std::uint32_t plane : std::span(planes->planes, planes->count_planes)) {
        if (property(plane, "type").value == DRM_PLANE_TYPE_PRIMARY) {
            primary_ = plane;
            framebuffer_property_ = property(plane, "FB_ID").id;
            damage_property_ = property(plane, "FB_DAMAGE_CLIPS").id;
        }
    }
}

Monitor::Property Monitor::property(std::uint32_t object, std::string_view name) const
{
    const auto all = own(drmModeObjectGetProperties(fd(), object, DRM_MODE_OBJECT_ANY),
                         drmModeFreeObjectProperties);
    for (std::uint32_t i = 0; i < all->count_props; i++)
        if (own(drmModeGetProperty(fd(), all->props[i]), drmModeFreeProperty)->name == name)
            return {all->props[i], all->prop_values[i]};
    return {};
}

// DRM sorts the preferred mode first.
drmModeModeInfo Monitor::preferred_mode() const
{
    const auto connector = own(drmModeGetConnector(fd(), connector_), drmModeFreeConnector);
    const bool plugged_in =
        connector->connection != DRM_MODE_DISCONNECTED && connector->count_modes;
    return plugged_in ? connector->modes[0] : drmModeModeInfo{};
}

bool Monitor::has_changed()
{
    const drmModeModeInfo mode = preferred_mode();
    return std::memcmp(&mode, &mode_, sizeof(mode)) ||
           property(connector_, "link-status").value == DRM_MODE_LINK_STATUS_BAD;
}

bool Monitor::reset()
{
    finish_flip();
    set_cursor(nullptr);
    mode_ = preferred_mode();
    // The old ones are removed last, or the monitor would go off in between.
    const auto old = std::exchange(buffers_, {});
    if (!mode_.clock)
        return false;

    for (auto &buffer : buffers_)
        buffer = std::make_unique<DumbBuffer>(fd(), size());
    back_ = 1;
    if (drmModeSetCrtc(fd(), crtc_, buffers_[0]->framebuffer(), 0, 0, &connector_, 1, &mode_))
        throw_errno("cannot set the mode ", size().name());
    return true;
}

int Monitor::flip_with_damage(std::uint32_t framebuffer, std::span<const Rect> damage)
{
    std::vector<drm_mode_rect> clips;
    for (const Rect &rect : damage)
        clips.push_back({rect.x, rect.y, static_cast<std::int32_t>(rect.x + rect.width),
                         static_cast<std::int32_t>(rect.y + rect.height)});
    const auto request = own(drmModeAtomicAlloc(), drmModeAtomicFree);
    std::uint32_t blob = 0;
    if (const int error =
            drmModeCreatePropertyBlob(fd(), clips.data(), std::span(clips).size_bytes(), &blob))
        return error;

    drmModeAtomicAddProperty(request.get(), primary_, framebuffer_property_, framebuffer);
    drmModeAtomicAddProperty(request.get(), primary_, damage_property_, blob);
    int error = drmModeAtomicCommit(fd(), request.get(),
                                    DRM_MODE_PAGE_FLIP_EVENT | DRM_MODE_ATOMIC_NONBLOCK, nullptr);
    // Some cards make a whole commit of a cursor's move.
    if (error == -EBUSY)
        error = drmModeAtomicCommit(fd(), request.get(), DRM_MODE_PAGE_FLIP_EVENT, nullptr);
    drmModeDestroyPropertyBlob(fd(), blob);
    return error;
}

void Monitor::flip(std::span<const Rect> damage)
{
    const std::uint32_t framebuffer = buffers_.at(back_)->framebuffer();
    if (const int error = damage_property_ ? flip_with_damage(framebuffer, damage)
                                           : drmModePageFlip(fd(), crtc_, framebuffer,
                                                             DRM_MODE_PAGE_FLIP_EVENT, nullptr))
        throw Error(-error, "cannot show a frame: ", std::strerror(-error));
    back_ ^= 1;
    flipping_ = true;
}

bool Monitor::finish_flip()
{
    if (!std::exchange(flipping_, false))
        return false;
    drm_event_vblank event{};
    if (TEMP_FAILURE_RETRY(read(fd(), &event, sizeof(event))) < 0)
        throw_errno("cannot wait for a flip");
    return true;
}

// A new buffer for each image, so that none is shown half written.
void Monitor::set_cursor(const CursorImage *image)
{
    if (!image) {
        if (cursor_)
            drmModeSetCursor(fd(), crtc_, 0, 0, 0);
        return cursor_.reset();
    }
    auto buffer = std::make_unique<DumbBuffer>(fd(), cursor_plane_);
    buffer->write(image->size, image->pixels);
    if (drmModeSetCursor2(fd(), crtc_, buffer->handle(), cursor_plane_.width, cursor_plane_.height,
                          image->hot_spot.x, image->hot_spot.y))
        throw_errno("cannot show the cursor");
    cursor_ = std::move(buffer);
}

void Monitor::move_cursor(Point top_left)
{
    drmModeMoveCursor(fd(), crtc_, top_left.x, top_left.y);
}

} // namespace transom::backend
