// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/surfaces.hpp"

namespace transom::display {

using Source = Surface::Source;
using Stage = Surface::Stage;

Surface *Surfaces::for_client(void *buffer, const Layout &layout, const Surface *&previous)
{
    if (session_.backend_allocates || (refused_formats_ & layout.format.bit) != 0)
        return nullptr;

    Surface *surface = find(buffer, layout);
    if (!surface)
        surface = claim(clients(), buffer, layout);
    if (!surface || surface->refused)
        return nullptr;

    // Drawing into the visible buffer is not another turn in the rotation.
    const std::uint64_t shown_before = surface == previous ? 0 : surface->last_shown;
    if (surface != previous || surface->last_shown == 0)
        surface->last_shown = ++clock_;
    previous = surface;

    if (!surface->shared() && !share(*surface, buffer))
        evict_for(*surface, shown_before);
    return surface->usable() ? surface : nullptr;
}

Result<Surface *> Surfaces::for_canvas(const void *connector, Size size)
{
    const Layout layout = canvas_layout(size);
    Surface *surface = find(connector, layout);
    if (!surface)
        surface = claim(canvases(), connector, layout);
    if (!surface || surface->retiring)
        return Errno::eagain;
    if (surface->shared())
        return surface;

    // Reported once, so that the caller pauses before the next attempt.
    if (surface->refused) {
        surface->refused = false;
        return retire_idle() ? Errno::eagain : Errno::eio;
    }

    const Errno error = allocate(*surface);
    if (error == Errno::ok)
        return surface;
    return error == Errno::enospc && retire_idle() ? Errno::eagain : error;
}

void Surfaces::forget(const void *owner)
{
    for (Surface &surface : slots_) {
        if (surface.owner != owner)
            continue;
        surface.owner = nullptr;
        surface.last_shown = 0;
        surface.retiring = surface.shared();
    }
}

void Surfaces::refused(Surface &surface, Errno error)
{
    surface.retiring = true;
    if (surface.source == Source::backend_canvas) {
        session_.backend_allocates = false;
    } else if (surface.is_canvas()) {
        surface.refused = true;
    } else if (error == Errno::enomem || error == Errno::enospc) {
        backend_capacity_ = shared_buffers() - 1;
    } else {
        surface.refused = true;
        if (surface.layout.format != xrgb8888)
            refused_formats_ |= surface.layout.format.bit;
    }
}

void Surfaces::drop_all()
{
    for (Surface &surface : slots_) {
        if (surface.shared())
            release(surface);
        surface = {};
    }
    refused_formats_ = 0;
    backend_capacity_ = max_shared_buffers;
}

unsigned Surfaces::shared_buffers() const
{
    unsigned count = 0;
    for (const Surface &surface : slots_)
        count += surface.shared() && !surface.is_canvas() ? 1 : 0;
    return count;
}

Surface *Surfaces::find(const void *owner, const Layout &layout)
{
    for (Surface &surface : slots_) {
        if (surface.owner == owner && surface.layout == layout)
            return &surface;
    }
    return nullptr;
}

Surface *Surfaces::claim(std::span<Surface> slots, const void *owner, const Layout &layout)
{
    Surface *oldest = nullptr;
    for (Surface &surface : slots) {
        if (surface.shared() || surface.users != 0)
            continue;
        if (!oldest || surface.last_shown < oldest->last_shown || (!surface.owner && oldest->owner))
            oldest = &surface;
    }
    if (oldest)
        *oldest = {.owner = owner, .layout = layout};
    return oldest;
}

bool Surfaces::share(Surface &surface, void *buffer)
{
    if (shared_buffers() >= backend_capacity_ ||
        session_.ops->share(session_.host, buffer, surface.layout.first_byte,
                            surface.layout.bytes(), &surface.memory) != 0)
        return false;
    granted(surface);
    return true;
}

Errno Surfaces::allocate(Surface &surface)
{
    const std::size_t bytes = surface.layout.bytes();
    int status = 0;
    if (session_.backend_allocates) {
        surface.source = Source::backend_canvas;
        status = session_.ops->request(session_.host, bytes, &surface.memory);
        if (status == to_c(Errno::eopnotsupp)) {
            session_.log("be-alloc is set, but this kind of guest cannot map the backend's "
                         "memory; using its own");
            session_.backend_allocates = false;
        }
    }
    if (!session_.backend_allocates) {
        surface.source = Source::own_canvas;
        status = session_.ops->allocate(session_.host, bytes, &surface.memory);
    }
    if (status == 0)
        granted(surface);
    return xen::errno_of(status);
}

void Surfaces::granted(Surface &surface)
{
    surface.stage = Stage::granted;
    surface.frame = 0;
    surface.cookie = Cookie{next_cookie_};
    next_cookie_ += 2;
}

// Evicting the least recently shown would grant anew for every frame of a rotation that is too
// large. So a buffer must go only if the newcomer has come round twice without it.
void Surfaces::evict_for(const Surface &newcomer, std::uint64_t shown_before)
{
    for (std::uint64_t freed = 0; freed < newcomer.layout.bytes();) {
        Surface *oldest = nullptr;
        for (Surface &surface : clients()) {
            if (surface.idle() && surface.last_shown < (oldest ? oldest->last_shown : shown_before))
                oldest = &surface;
        }
        if (!oldest)
            return;
        oldest->retiring = true;
        freed += oldest->layout.bytes();
    }
}

// Returns whether some grants are now sure to come back.
bool Surfaces::retire_idle()
{
    bool any = false;
    for (Surface &surface : slots_) {
        if (surface.shared() && surface.users == 0)
            any = surface.retiring = true;
    }
    return any;
}

void Surfaces::release(Surface &surface)
{
    session_.ops->release(session_.host, &surface.memory);
    surface.memory = {};
    surface.stage = Stage::unshared;
    surface.retiring = false;
}

} // namespace transom::display
