// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/guest_buffers.hpp"

#include <algorithm>

#include "backend/base/error.hpp"
#include "backend/xen/page_directory.hpp"

namespace transom::backend {

namespace {

// Each plane may start anywhere in a page of the guest's, which can be of 64 KiB.
constexpr std::uint64_t room_for_offsets = XENCAMERA_MAX_PLANE * 65536ULL;

} // namespace

void GuestBuffers::allow(std::uint8_t count, const xencamera_buf_get_layout_resp &layout)
{
    allowed_ = count;
    layout_ = layout;
    std::erase_if(buffers_, [count](const auto &entry) { return entry.first >= count; });
    std::erase_if(waiting_, [count](std::uint8_t index) { return index >= count; });
}

void GuestBuffers::create(const xencamera_buf_create_req &request)
{
    if (request.index >= allowed_)
        throw Error(EINVAL, "buffer ", request.index, " is not among the ", allowed_, " requested");
    if (buffers_.contains(request.index))
        throw Error(EEXIST, "buffer ", request.index, " exists");

    Buffer buffer{guest_.buffers.take(), nullptr};
    std::uint64_t size = layout_.size;
    for (unsigned plane = 0; plane < layout_.num_planes; plane++) {
        buffer.offsets.at(plane) = request.plane_offset[plane];
        size =
            std::max(size, std::uint64_t{request.plane_offset[plane]} + layout_.plane_size[plane]);
    }
    if (size > std::min<std::uint64_t>(layout_.size + room_for_offsets, UINT32_MAX))
        throw Error(EINVAL, "a plane ends at byte ", size, " of a buffer of ", layout_.size);

    const auto bytes = static_cast<std::uint32_t>(size);
    buffer.pages = allocates_
                       ? allocate_buffer(guest_, request.gref_directory, bytes)
                       : map_buffer(guest_, request.gref_directory, bytes, Access::read_write);
    buffers_.emplace(request.index, std::move(buffer));
}

void GuestBuffers::destroy(std::uint8_t index)
{
    // A BUF_REQUEST for fewer buffers has done it already.
    if (index >= allowed_)
        return;
    at(index);
    buffers_.erase(index);
    std::erase(waiting_, index);
}

void GuestBuffers::queue(std::uint8_t index)
{
    if (std::exchange(at(index).queued, true))
        throw Error(EINVAL, "buffer ", index, " is queued already");
    waiting_.push_back(index);
}

void GuestBuffers::dequeue(std::uint8_t index)
{
    if (!std::exchange(at(index).queued, false))
        throw Error(EINVAL, "buffer ", index, " is not queued");
    std::erase(waiting_, index);
}

xencamera_frame_avail_evt GuestBuffers::fill(const FrameWriter &write, std::uint32_t sequence)
{
    const std::uint8_t index = waiting_.front();
    waiting_.pop_front();

    const Buffer &buffer = at(index);
    WritablePlanes planes;
    for (unsigned plane = 0; plane < layout_.num_planes; plane++)
        planes.at(plane) =
            buffer.pages->bytes().subspan(buffer.offsets.at(plane), layout_.plane_size[plane]);
    return {index, {}, write(planes), sequence};
}

GuestBuffers::Buffer &GuestBuffers::at(std::uint8_t index)
{
    const auto found = buffers_.find(index);
    if (found == buffers_.end())
        throw Error(ENOENT, "there is no buffer ", index);
    return found->second;
}

} // namespace transom::backend
