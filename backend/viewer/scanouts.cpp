// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/viewer/scanouts.hpp"

#include <linux/dma-buf.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/vfs.h>

namespace transom::backend {
namespace {

// Any other file could shrink while it is mapped, and kill the daemon with SIGBUS.
std::shared_ptr<void> map_dma_buf(const Fd &memory, std::size_t bytes)
{
    struct statfs filesystem = {};
    if (fstatfs(memory.get(), &filesystem) || filesystem.f_type != DMA_BUF_MAGIC)
        throw Error(EINVAL, "it is not a dma-buf");
    void *address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, memory.get(), 0);
    if (address == MAP_FAILED)
        throw_errno("cannot map ", bytes, " bytes of it");
    return {address, [bytes](void *start) { munmap(start, bytes); }};
}

} // namespace

Scanouts::Buffer::Buffer(const message::Scanout &layout, Fd memory)
    : dma_buf(std::move(memory)),
      mapping(map_dma_buf(dma_buf, std::size_t{layout.pitch} * layout.size.height)),
      image(wrap_pixels(PIXMAN_x8r8g8b8, layout.size, static_cast<std::byte *>(mapping.get()),
                        layout.pitch)),
      stale(layout.size.rect())
{
}

// Where the display controller does not see the processor's cache.
void Scanouts::Buffer::sync(std::uint64_t start_or_end) const
{
    dma_buf_sync request{start_or_end | DMA_BUF_SYNC_WRITE};
    TEMP_FAILURE_RETRY(ioctl(dma_buf.get(), DMA_BUF_IOCTL_SYNC, &request));
}

void Scanouts::add(const message::Scanout &layout, Fd memory)
{
    if (count() == message::Scanout::most)
        throw Error(EINVAL, "there are ", count(), " already");
    if (!layout.size.within(longest_mode_side) || (count() && layout.size != size_) ||
        layout.pitch % 4 || layout.pitch / 4 < layout.size.width ||
        layout.pitch / 4 > 2 * longest_mode_side)
        throw Error(EINVAL, "it is ", layout.size.name(), " with a pitch of ", layout.pitch);
    buffers_.emplace_back(layout, std::move(memory));
    size_ = layout.size;
}

Region Scanouts::draw(std::size_t index, Screen &screen, const ScreenChanges &changes,
                      bool with_cursor)
{
    const Placement placement(screen.on() ? screen.mode() : size_, size_);
    Region damage(changes.new_picture ? size_.rect() : Rect{});
    for (const Rect &rect : changes.damage.rects())
        damage.add(placement.to_frame(rect));

    const Cursor &cursor = screen.cursor();
    const Point cursor_place = placement.to_frame(cursor.position);
    const Rect cursor_area =
        with_cursor ? intersection(cursor.area_at(cursor_place), size_.rect()) : Rect{};
    if (cursor_area != drawn_cursor_ || changes.new_cursor_image) {
        damage.add(std::exchange(drawn_cursor_, cursor_area));
        damage.add(cursor_area);
    }
    if (damage.empty())
        return damage;

    for (Buffer &each : buffers_)
        each.stale.add(damage);
    Buffer &buffer = buffers_.at(index);
    // Blending the cursor twice would darken its shadow.
    buffer.stale.add(cursor_area);

    buffer.sync(DMA_BUF_SYNC_START);
    for (const Rect &rect : std::exchange(buffer.stale, {}).rects()) {
        const Rect shown = screen.on() ? intersection(rect, placement.area()) : Rect{};
        if (shown != rect)
            fill_with_black(buffer.image, rect);
        if (shown.width)
            screen.draw(buffer.image, shown, placement);
    }
    if (with_cursor)
        cursor.draw_at(buffer.image, cursor_place);
    buffer.sync(DMA_BUF_SYNC_END);
    return damage;
}

} // namespace transom::backend
