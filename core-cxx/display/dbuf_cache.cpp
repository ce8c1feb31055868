// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/dbuf_cache.hpp"

namespace transom::display {

using Source = Dbuf::Source;
using Stage = Dbuf::Stage;

Dbuf *DbufCache::for_client(void *buffer, const Layout &layout, const Dbuf *&previous)
{
    if (session_.backend_allocates || (refused_formats_ & layout.format.bit) != 0)
        return nullptr;

    Dbuf *dbuf = find(buffer, layout);
    if (!dbuf)
        dbuf = claim(clients(), buffer, layout);
    if (!dbuf || dbuf->refused)
        return nullptr;

    // Drawing into the visible buffer is not another turn in the rotation.
    const std::uint64_t shown_before = dbuf == previous ? 0 : dbuf->last_shown;
    if (dbuf != previous || dbuf->last_shown == 0)
        dbuf->last_shown = ++clock_;
    previous = dbuf;

    if (!dbuf->shared() && !share(*dbuf, buffer))
        evict_for(*dbuf, shown_before);
    return dbuf->usable() ? dbuf : nullptr;
}

Result<Dbuf *> DbufCache::for_canvas(const void *connector, Size size)
{
    const Layout layout = canvas_layout(size);
    Dbuf *dbuf = find(connector, layout);
    if (!dbuf)
        dbuf = claim(canvases(), connector, layout);
    if (!dbuf || dbuf->retiring)
        return Errno::eagain;
    if (dbuf->shared())
        return dbuf;

    // Reported once, so that the caller pauses before the next attempt.
    if (dbuf->refused) {
        dbuf->refused = false;
        return retire_idle() ? Errno::eagain : Errno::eio;
    }

    const Errno error = allocate(*dbuf);
    if (error == Errno::ok)
        return dbuf;
    return error == Errno::enospc && retire_idle() ? Errno::eagain : error;
}

Dbuf *DbufCache::for_cursor(const void *owner, Size size)
{
    const Layout layout = cursor_layout(size);
    Dbuf *dbuf = find(owner, layout);
    if (dbuf && dbuf->usable())
        return dbuf;

    forget(owner);
    dbuf = claim(cursors(), owner, layout);
    if (!dbuf || session_.ops->allocate(session_.host, layout.bytes(), &dbuf->memory) != 0)
        return nullptr;
    dbuf->source = Source::cursor;
    granted(*dbuf);
    return dbuf;
}

void DbufCache::forget(const void *owner)
{
    for (Dbuf &dbuf : slots_) {
        if (dbuf.owner != owner)
            continue;
        dbuf.owner = nullptr;
        dbuf.last_shown = 0;
        dbuf.retiring = dbuf.shared();
    }
}

void DbufCache::refused(Dbuf &dbuf, Errno error)
{
    dbuf.retiring = true;
    if (dbuf.source == Source::backend_canvas) {
        session_.backend_allocates = false;
    } else if (dbuf.source == Source::cursor) {
        session_.stop_using(TRANSOM_DISPLAY_FEATURE_CURSOR);
    } else if (dbuf.source == Source::own_canvas) {
        dbuf.refused = true;
    } else if (error == Errno::enomem || error == Errno::enospc) {
        backend_capacity_ = shared_buffers() - 1;
    } else {
        dbuf.refused = true;
        if (dbuf.layout.format != xrgb8888)
            refused_formats_ |= dbuf.layout.format.bit;
    }
}

void DbufCache::drop_all()
{
    for (Dbuf &dbuf : slots_) {
        if (dbuf.shared())
            release(dbuf);
        dbuf = {};
    }
    refused_formats_ = 0;
    backend_capacity_ = max_shared_buffers;
}

unsigned DbufCache::shared_buffers() const
{
    unsigned count = 0;
    for (const Dbuf &dbuf : slots_)
        count += dbuf.shared() && dbuf.is_client() ? 1 : 0;
    return count;
}

Dbuf *DbufCache::find(const void *owner, const Layout &layout)
{
    for (Dbuf &dbuf : slots_) {
        if (dbuf.owner == owner && dbuf.layout == layout)
            return &dbuf;
    }
    return nullptr;
}

Dbuf *DbufCache::claim(std::span<Dbuf> slots, const void *owner, const Layout &layout)
{
    Dbuf *oldest = nullptr;
    for (Dbuf &dbuf : slots) {
        if (dbuf.shared() || dbuf.refs != 0)
            continue;
        if (!oldest || dbuf.last_shown < oldest->last_shown || (!dbuf.owner && oldest->owner))
            oldest = &dbuf;
    }
    if (oldest)
        *oldest = {.owner = owner, .layout = layout};
    return oldest;
}

bool DbufCache::share(Dbuf &dbuf, void *buffer)
{
    if (shared_buffers() >= backend_capacity_ ||
        session_.ops->share(session_.host, buffer, dbuf.layout.first_byte, dbuf.layout.bytes(),
                            &dbuf.memory) != 0)
        return false;
    granted(dbuf);
    return true;
}

Errno DbufCache::allocate(Dbuf &dbuf)
{
    const std::size_t bytes = dbuf.layout.bytes();
    int status = 0;
    if (session_.backend_allocates) {
        dbuf.source = Source::backend_canvas;
        status = session_.ops->request(session_.host, bytes, &dbuf.memory);
        if (status == to_c(Errno::eopnotsupp)) {
            session_.log("be-alloc is set, but this kind of guest cannot map the backend's "
                         "memory; using its own");
            session_.backend_allocates = false;
        }
    }
    if (!session_.backend_allocates) {
        dbuf.source = Source::own_canvas;
        status = session_.ops->allocate(session_.host, bytes, &dbuf.memory);
    }
    if (status == 0)
        granted(dbuf);
    return xen::errno_of(status);
}

void DbufCache::granted(Dbuf &dbuf)
{
    dbuf.stage = Stage::granted;
    dbuf.frame = 0;
    dbuf.dbuf_cookie = Cookie{next_cookie_};
    next_cookie_ += 2;
}

// Evicting the least recently shown would grant anew for every frame of a rotation that is too
// large. So a buffer is evicted only if it was not shown between two uses of the incoming one.
void DbufCache::evict_for(const Dbuf &incoming, std::uint64_t shown_before)
{
    for (std::uint64_t freed = 0; freed < incoming.layout.bytes();) {
        Dbuf *oldest = nullptr;
        for (Dbuf &dbuf : clients()) {
            if (dbuf.idle() && dbuf.last_shown < (oldest ? oldest->last_shown : shown_before))
                oldest = &dbuf;
        }
        if (!oldest)
            return;
        oldest->retiring = true;
        freed += oldest->layout.bytes();
    }
}

// Returns whether some grants are now sure to come back.
bool DbufCache::retire_idle()
{
    bool any = false;
    for (Dbuf &dbuf : slots_) {
        if (dbuf.shared() && dbuf.refs == 0)
            any = dbuf.retiring = true;
    }
    return any;
}

void DbufCache::release(Dbuf &dbuf)
{
    session_.ops->release(session_.host, &dbuf.memory);
    dbuf.memory = {};
    dbuf.stage = Stage::unshared;
    dbuf.retiring = false;
}

} // namespace transom::display
