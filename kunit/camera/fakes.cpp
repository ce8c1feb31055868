// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/fakes.hpp"

namespace transom::test::camera {

namespace {

using Host = transom_camera_host;

FakeKernel &of(Host *host)
{
    return *static_cast<FakeKernel *>(host);
}

int on_share(Host *host, unsigned index, const Pages *pages, std::uint32_t *directory)
{
    FakeKernel::Slot &slot = of(host).slots[index];
    EXPECT(!slot.shared);
    if (of(host).shared() >= of(host).share_limit || pages->size > room)
        return to_c(Errno::enospc);
    slot.plan = *pages;
    slot.shared = true;
    *directory = 100 + index;
    return 0;
}

int on_map(Host *host, unsigned index, void **view)
{
    if (of(host).map_error != Errno::ok)
        return to_c(of(host).map_error);
    of(host).slots[index].mapped = true;
    *view = of(host).slots[index].bounce_pages.data();
    return 0;
}

void on_unmap(Host *host, unsigned index)
{
    of(host).slots[index].mapped = false;
}

void on_release(Host *host, unsigned index)
{
    EXPECT(of(host).slots[index].shared);
    of(host).slots[index].shared = of(host).slots[index].mapped = false;
}

void on_deliver(Host *host, const transom_camera_frame *frame)
{
    REQUIRE(frame->buffer < user_buffers && of(host).queued[frame->buffer]);
    of(host).queued[frame->buffer] = false;
    of(host).done[of(host).done_count++] = *frame;
}

void on_queue_error(Host *host)
{
    of(host).queue_errors++;
}

void on_change(Host *host)
{
    of(host).changes++;
}

} // namespace

std::uint8_t &SharedPages::operator[](std::size_t offset) const
{
    EXPECT(offset < plan.size);
    for (const auto &own : plan.own) {
        if (offset / page - own.first < own.count)
            return static_cast<std::uint8_t *>(own.memory)[offset - own.first * page];
    }
    return bounce_pages[offset % room];
}

FakeKernel::FakeKernel()
    : Host{on_share,       on_map,    on_unmap, on_release,   on_deliver,
           on_queue_error, on_change, page,     wait_timeout, false}
{
}

unsigned FakeKernel::shared() const
{
    unsigned count = 0;
    for (const Slot &slot : slots)
        count += slot.shared;
    return count;
}

unsigned FakeBackend::created() const
{
    unsigned total = 0;
    for (const Buffer &buffer : buffers)
        total += buffer.created;
    return total;
}

Layout FakeBackend::layout() const
{
    const auto [code, width, height] = config.picture;
    if (code == mjpeg.fourcc)
        return {1, {}, 500, {500}, {0}};
    const std::uint32_t stride = (code == yuyv.fourcc ? 2 * width : width) + row_padding;
    const std::uint32_t first = stride * height + plane_padding;
    const std::uint32_t second = code == yuyv.fourcc ? 0 : stride * height / 2 + plane_padding;
    if (second == 0 || kind == BackendKind::camera_be)
        return {1, {}, first + second, {first + second}, {stride}};
    return {2, {}, first + second, {first, second}, {stride, stride}};
}

void FakeBackend::restart()
{
    config.picture = yuyv;
    config.rate = {30, 1};
    for (Buffer &buffer : buffers)
        buffer = {};
    allowed = sequence = 0;
    claimed = streaming = rate_was_set = false;
}

bool FakeBackend::serve()
{
    const auto request = channel.take();
    if (!request)
        return false;
    seen[static_cast<unsigned>(request->operation)]++;
    Response response{request->id, request->operation, 0, 0, {}};
    response.status =
        to_c(refuses == request->operation ? Errno::ebusy : execute(*request, response.body));
    channel.respond(response);
    return true;
}

Errno FakeBackend::execute(const Request &request, Body &answer)
{
    const auto index = request.body.as<std::uint8_t>();
    const bool camera_be = kind == BackendKind::camera_be;
    switch (request.operation) {
    case Operation::config_set:
        if (claimed)
            return Errno::ebusy;
        if (!format_is_fixed)
            config.picture = request.body.as<Picture>();
        [[fallthrough]];
    case Operation::config_get:
        answer = Body::of(config);
        break;
    case Operation::config_validate: {
        Config tried = config;
        if (!format_is_fixed)
            tried.picture = request.body.as<Picture>();
        answer = Body::of(tried);
        break;
    }
    case Operation::frame_rate_set:
        EXPECT(!streaming);
        if (!(camera_be && rate_was_set))
            config.rate = request.body.as<Fraction>();
        rate_was_set = true;
        break;
    case Operation::buf_get_layout:
        answer = Body::of(layout());
        break;
    case Operation::buf_request:
        return reserve(index, answer);
    case Operation::buf_create:
        return create(request.body.as<BufCreate>());
    case Operation::buf_destroy:
        return destroy(index);
    case Operation::buf_queue:
        EXPECT(buffers[index].created && !buffers[index].queued);
        buffers[index] = {true, true, false, ++queue_count, buffers[index].offsets};
        break;
    case Operation::buf_dequeue:
        EXPECT(buffers[index].queued);
        buffers[index].queued = false;
        break;
    case Operation::ctrl_enum:
        answer = Body::of(ranges[index]);
        break;
    case Operation::ctrl_set:
        values[index] = request.body.as<CtrlValue>().value;
        break;
    case Operation::ctrl_get:
        if (!camera_be)
            answer = Body::of(CtrlValue{CtrlType{index}, {}, values[index]});
        break;
    case Operation::stream_start:
        EXPECT(!streaming && claimed);
        streaming = true;
        sequence = camera_be ? 0 : sequence;
        break;
    case Operation::stream_stop:
        streaming = false;
        break;
    }
    return Errno::ok;
}

Errno FakeBackend::reserve(std::uint8_t count, Body &answer)
{
    EXPECT(!streaming);
    if (kind == BackendKind::strict && created() != 0)
        return Errno::ebusy;
    allowed = kind == BackendKind::camera_be && count > 4 ? 4 : count;
    claimed = count != 0 || kind == BackendKind::camera_be;
    for (unsigned index = 0; index < buffers.size() && !claimed; index++) {
        EXPECT(!kernel.slots[index].mapped);
        buffers[index] = {};
    }
    answer = Body::of(static_cast<std::uint8_t>(allowed));
    return Errno::ok;
}

Errno FakeBackend::create(const BufCreate &request)
{
    EXPECT(request.index < allowed && !buffers[request.index].created);
    EXPECT_EQ(request.gref_directory, 100 + request.index);
    const Layout planes = layout();
    for (unsigned plane = 0; plane < planes.num_planes; plane++) {
        if (kind == BackendKind::strict &&
            request.plane_offset[plane] + planes.plane_size[plane] > planes.size)
            return Errno::einval;
    }
    buffers[request.index] = {true, false, false, 0, request.plane_offset};
    return Errno::ok;
}

Errno FakeBackend::destroy(std::uint8_t index)
{
    EXPECT(!buffers[index].queued && !kernel.slots[index].mapped);
    if (!buffers[index].created)
        return Errno::enoent;
    buffers[index] = {};
    if (kind == BackendKind::camera_be && created() == 0) {
        EXPECT(!streaming);
        claimed = false;
    }
    return Errno::ok;
}

void FakeBackend::capture(std::optional<std::uint32_t> used_sz)
{
    const std::uint32_t frame = sequence++;
    std::optional<std::uint8_t> head;
    for (unsigned index = 0; index < Buffers::limit; index++) {
        const Buffer &buffer = buffers[index];
        if (buffer.queued && !buffer.filled &&
            (!head || buffer.queue_order < buffers[*head].queue_order))
            head = index;
    }
    if (!head || !streaming)
        return;
    Buffer &buffer = buffers[*head];
    buffer.filled = kind != BackendKind::camera_be;

    // All padding gets scribbled on.
    const SharedPages &pages = kernel.slots[*head];
    const Layout planes = layout();
    const std::size_t height = config.picture.height;
    for (unsigned plane = 0; plane < planes.num_planes; plane++) {
        const std::size_t stride = planes.plane_stride[plane] ? planes.plane_stride[plane] : room;
        for (std::size_t at = 0; at < planes.plane_size[plane]; at++) {
            const std::size_t row = at / stride;
            pages[buffer.offsets[plane] + at] = row < height
                                                    ? pixel(frame, plane, row, at % stride)
                                                    : pixel(frame, 1, row - height, at % stride);
        }
    }
    const bool compressed = config.picture == mjpeg;
    announce(*head, used_sz.value_or(compressed ? compressed_size(frame) : planes.size), frame);
}

void FakeBackend::announce(std::uint8_t index, std::uint32_t used_sz, std::uint32_t number)
{
    channel.send({0, EventType::frame_avail, {}, Body::of(FrameAvail{index, {}, used_sz, number})});
}

void FakeBackend::change(CtrlType type, std::int64_t value)
{
    values[static_cast<unsigned>(type) % values.size()] = value;
    channel.send({0, EventType::ctrl_change, {}, Body::of(CtrlValue{type, {}, value})});
}

} // namespace transom::test::camera
