// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/buffers.hpp"

#include "core-cxx/xen/status.hpp"

namespace transom::camera {

namespace {

// With this many in the backend's queue, another is not worth the slot of a buffer in use.
constexpr unsigned enough_queued = 2;

// V4L2 tells times apart by the microsecond.
constexpr std::uint64_t time_step_ns = 1000;

} // namespace

void Buffers::queue(unsigned buffer, const Memory &memory)
{
    buffers_[buffer] = {memory, ++queue_count_};
}

void Buffers::forget(unsigned buffer)
{
    buffers_[buffer] = {};
    if (const auto index = slot_of(buffer))
        slots_[*index].buffer = no_buffer;
}

void Buffers::forget_all()
{
    for (unsigned buffer = 0; buffer < limit; buffer++)
        forget(buffer);
    must_stage_ = false;
}

bool Buffers::any_queued() const
{
    for (const Buffer &buffer : buffers_) {
        if (buffer.queue_order != 0)
            return true;
    }
    return false;
}

void Buffers::allow_slots(unsigned count)
{
    allowed_ = count;
    const bool staged = backend_allocates_ || count == 1 || must_stage_;
    kind_ = staged ? PlaneMap::Kind::staged : PlaneMap::Kind::direct;
}

void Buffers::unmap_all()
{
    for (unsigned index = 0; index < limit; index++) {
        if (slots_[index].view)
            host_->unmap(host_, index);
        slots_[index].view = nullptr;
    }
}

void Buffers::disconnect()
{
    for (unsigned index = 0; index < limit; index++) {
        if (slots_[index].state != Slot::State::empty)
            release(index);
    }
    failure_.reset();
}

std::optional<Request> Buffers::next_exchange()
{
    if (const auto filled = first_slot(Slot::State::filled))
        return slot_request(Operation::buf_dequeue, *filled);
    if (const auto queuing = next_queue())
        return queuing;
    if (const auto creation = next_create())
        return creation;
    for (unsigned index = 0; index < limit && !failure_; index++) {
        const Slot &slot = slots_[index];
        if (slot.state == Slot::State::idle && slot.buffer == no_buffer && !slot.staged)
            return evict(index);
    }
    return {};
}

std::optional<Request> Buffers::next_dequeue()
{
    for (const auto state : {Slot::State::filled, Slot::State::queued}) {
        if (const auto index = first_slot(state))
            return slot_request(Operation::buf_dequeue, *index);
    }
    return {};
}

std::optional<Request> Buffers::next_destroy()
{
    if (const auto index = first_slot(Slot::State::idle))
        return slot_request(Operation::buf_destroy, *index);
    return {};
}

std::optional<Request> Buffers::next_queue()
{
    std::optional<unsigned> oldest;
    std::uint64_t least = UINT64_MAX;
    for (unsigned index = 0; index < limit; index++) {
        const Slot &slot = slots_[index];
        if (slot.state != Slot::State::idle || slot.buffer == no_buffer)
            continue;
        const std::uint64_t queue_order = buffers_[slot.buffer].queue_order;
        if (queue_order != 0 && queue_order < least) {
            oldest = index;
            least = queue_order;
        }
    }
    if (!oldest)
        return {};
    // A frame can be announced before this request is answered.
    slots_[*oldest].state = Slot::State::queued;
    return slot_request(Operation::buf_queue, *oldest);
}

std::optional<Request> Buffers::next_create()
{
    const auto buffer = oldest_without_slot();
    if (!buffer)
        return {};
    if (const auto empty = first_slot(Slot::State::empty); empty && *empty < allowed_) {
        if (const auto creation = create(*empty, *buffer); creation || failure_)
            return creation;
    }
    const auto idle = first_slot(Slot::State::idle);
    if (idle && slots_[*idle].staged && slots_[*idle].view) {
        assign(slots_[*idle], *buffer, PlaneMap::Kind::staged);
        return next_queue();
    }
    if (idle && count(Slot::State::queued) < enough_queued)
        return evict(*idle);
    return {};
}

void Buffers::assign(Slot &slot, unsigned buffer, PlaneMap::Kind kind)
{
    slot.buffer = static_cast<std::uint8_t>(buffer);
    slot.staged = kind == PlaneMap::Kind::staged;
    slot.plane_map = PlaneMap(settings_->format(), settings_->layout(), buffers_[buffer].memory,
                              kind, host_->page_size);
}

std::optional<Request> Buffers::create(unsigned index, unsigned buffer)
{
    Slot &slot = slots_[index];
    assign(slot, buffer, kind_);
    Pages pages = slot.plane_map.pages();
    pages.from_backend = backend_allocates_;

    std::uint32_t directory = 0;
    if (const int error = host_->share(host_, index, &pages, &directory)) {
        slot.buffer = no_buffer;
        reduce_slots(index, xen::errno_of(error), "cannot share a buffer");
        return {};
    }
    slot.state = Slot::State::creating;
    in_flight_ = index;
    return request(Operation::buf_create, BufCreate{static_cast<std::uint8_t>(index),
                                                    {},
                                                    slot.plane_map.plane_offsets(),
                                                    xen::GrantRef{directory}});
}

std::optional<Request> Buffers::evict(unsigned index)
{
    // camera_be lets go of the host's camera along with a guest's last buffer.
    if (count(Slot::State::empty) == limit - 1) {
        must_stage_ = true;
        failure_ = Failure{Errno::eagain, nullptr};
        return {};
    }
    host_->unmap(host_, index);
    slots_[index].view = nullptr;
    slots_[index].buffer = no_buffer;
    return slot_request(Operation::buf_destroy, index);
}

Request Buffers::slot_request(Operation operation, unsigned index)
{
    in_flight_ = index;
    return request(operation, static_cast<std::uint8_t>(index));
}

void Buffers::take(const Response &response, bool shutting_down)
{
    const Errno error = xen::errno_of(response.status);
    Slot &slot = slots_[in_flight_];
    switch (response.operation) {
    case Operation::buf_create:
        take_created(error);
        break;
    case Operation::buf_queue:
        if (error != Errno::ok) {
            slot.state = Slot::State::idle;
            failure_ = Failure{error, "the backend refused BUF_QUEUE"};
        }
        break;
    case Operation::buf_dequeue:
        if (error != Errno::ok)
            failure_ = Failure{error, "the backend refused BUF_DEQUEUE"};
        else if (slot.state == Slot::State::filled)
            deliver(slot);
        slot.state = Slot::State::idle;
        break;
    default:
        // A BUF_REQUEST for no buffers may have freed it already.
        if (error == Errno::ok || shutting_down)
            release(in_flight_);
        else
            failure_ = Failure{Errno::eagain, nullptr};
    }
}

void Buffers::take_created(Errno error)
{
    Slot &slot = slots_[in_flight_];
    if (error != Errno::ok) {
        release(in_flight_);
        if (kind_ == PlaneMap::Kind::direct)
            kind_ = PlaneMap::Kind::staged;
        else
            reduce_slots(in_flight_, error, "the backend refused BUF_CREATE");
        return;
    }
    slot.state = Slot::State::idle;
    if (const int status = host_->map(host_, in_flight_, &slot.view)) {
        const bool out_of_memory = xen::errno_of(status) == Errno::enomem;
        slot.buffer = no_buffer;
        failure_ = Failure{out_of_memory ? Errno::enomem : Errno::eio, "cannot map a buffer"};
    }
}

// Fewer slots make a slower stream, which is better than none.
void Buffers::reduce_slots(unsigned index, Errno error, const char *cause)
{
    allow_slots(index);
    if (index == 0)
        failure_ = Failure{error, cause};
}

// camera_be fills a buffer again and again until it is dequeued. The last event counts.
bool Buffers::take_frame(FrameAvail frame, std::uint64_t timestamp_ns)
{
    Slot *const slot = frame.index < limit ? &slots_[frame.index] : nullptr;
    if (!slot || (slot->state != Slot::State::queued && slot->state != Slot::State::filled)) {
        xen_->log(xen_, "the backend announced a frame in buffer %u, which is not queued",
                  unsigned{frame.index});
        return false;
    }
    const bool first = slot->state == Slot::State::queued;
    slot->state = Slot::State::filled;
    slot->frame = frame;
    last_time_ns_ =
        timestamp_ns > last_time_ns_ + time_step_ns ? timestamp_ns : last_time_ns_ + time_step_ns;
    slot->time_ns = last_time_ns_;
    return first;
}

void Buffers::deliver(Slot &slot)
{
    if (slot.buffer == no_buffer || sequence_.is_repeat(slot.frame.seq_num))
        return;

    const auto length = slot.plane_map.frame_length(slot.frame.used_sz);
    if (length) {
        counters_.bytes_copied +=
            slot.plane_map.complete({slot.view, slot.plane_map.pages().size}, *length);
    } else {
        xen_->log(xen_, "the backend announced a frame of %u bytes, which its buffer rules out",
                  slot.frame.used_sz);
        counters_.damaged++;
    }
    counters_.frames++;
    counters_.dropped += sequence_.gap_before(slot.frame.seq_num);
    buffers_[slot.buffer].queue_order = 0;
    const transom_camera_frame frame{slot.buffer, length.value_or(0),
                                     sequence_.take(slot.frame.seq_num), slot.time_ns};
    host_->deliver(host_, &frame);
}

void Buffers::release(unsigned index)
{
    host_->release(host_, index);
    slots_[index].state = Slot::State::empty;
    slots_[index].buffer = no_buffer;
    slots_[index].view = nullptr;
}

std::optional<Buffers::Failure> Buffers::take_failure()
{
    const auto failure = failure_;
    failure_.reset();
    return failure;
}

std::optional<unsigned> Buffers::oldest_without_slot() const
{
    std::optional<unsigned> oldest;
    for (unsigned buffer = 0; buffer < limit; buffer++) {
        const std::uint64_t queue_order = buffers_[buffer].queue_order;
        if (queue_order != 0 && !slot_of(buffer) &&
            (!oldest || queue_order < buffers_[*oldest].queue_order))
            oldest = buffer;
    }
    return oldest;
}

std::optional<unsigned> Buffers::slot_of(unsigned buffer) const
{
    for (unsigned index = 0; index < limit; index++) {
        if (slots_[index].buffer == buffer)
            return index;
    }
    return {};
}

// Of filled slots, the first is the one whose frame is oldest.
std::optional<unsigned> Buffers::first_slot(Slot::State state) const
{
    std::optional<unsigned> first;
    for (unsigned index = 0; index < limit; index++) {
        const Slot &slot = slots_[index];
        if (slot.state == state &&
            (!first || (state == Slot::State::filled && slot.time_ns < slots_[*first].time_ns)))
            first = index;
    }
    return first;
}

unsigned Buffers::count(Slot::State state) const
{
    unsigned total = 0;
    for (const Slot &slot : slots_)
        total += slot.state == state;
    return total;
}

} // namespace transom::camera
