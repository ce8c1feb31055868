// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/canvas.hpp"

#include "backend/viewer/received.hpp"

namespace transom::backend {

void Canvas::set_picture(Size size, Fd memory)
{
    picture_size_ = size;
    receive_picture(picture_, size, std::move(memory));
    size_ = {};
}

Region Canvas::update(Size size, const Cursor *cursor)
{
    if (size != std::exchange(size_, size)) {
        copy_ = std::vector<std::byte>();
        damage_ = Region(size.rect());
    }
    if (const Rect area = cursor ? cursor->area() : Rect{}; area != drawn_cursor_) {
        damage_.add(std::exchange(drawn_cursor_, area));
        damage_.add(area);
    }
    damage_.clip(size);

    if (!copy_.empty()) {
        redraw(damage_, cursor);
    } else if (!picture_ || size != picture_size_ || drawn_cursor_.width) {
        copy_.resize(size.picture_bytes());
        redraw(Region(size.rect()), cursor);
    }
    return std::exchange(damage_, {});
}

// All of the cursor's area is restored first, since blending it twice would darken its shadow.
void Canvas::redraw(const Region &region, const Cursor *cursor)
{
    if (!picture_ || region.empty())
        return;
    const Image source = wrap_picture(picture_size_, picture_->bytes().data());
    const Image target = wrap_picture(size_, copy_.data());
    for (const Rect &rect : region.rects())
        copy_pixels(target, rect, source, {rect.x, rect.y});
    if (cursor) {
        copy_pixels(target, drawn_cursor_, source, {drawn_cursor_.x, drawn_cursor_.y});
        cursor->draw(target);
    }
}

std::byte *Canvas::pixels()
{
    return copy_.empty() && picture_ ? picture_->bytes().data() : copy_.data();
}

} // namespace transom::backend
