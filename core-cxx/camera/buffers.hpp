// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <optional>

#include "core-cxx/base/result.hpp"
#include "core-cxx/camera/plane_map.hpp"
#include "core-cxx/camera/sequence.hpp"
#include "core-cxx/camera/settings.hpp"

namespace transom::camera {

using Counters = transom_camera_counters;

// User space's buffers, and the slots in which the backend has them. A buffer keeps its slot for
// as long as it can, so a steady frame costs two requests. There may be more buffers than slots.
class Buffers {
public:
    static constexpr unsigned limit = TRANSOM_CAMERA_MAX_BUFFERS;

    // Why the stream cannot go on. Errno::eagain: only a stream that is set up anew can go on.
    struct Failure {
        Errno error;
        const char *cause;
    };

    Buffers(xen::Host &xen, transom_camera_host &host, const Settings &settings)
        : xen_(&xen), host_(&host), settings_(&settings)
    {
    }

    void let_backend_allocate() { backend_allocates_ = true; }
    const Counters &counters() const { return counters_; }

    // User space's side.
    void queue(unsigned buffer, const Memory &memory);
    void forget(unsigned buffer);
    void forget_all();
    bool any_queued() const;
    Sequence &sequence() { return sequence_; }

    // The backend's side.
    void allow_slots(unsigned count);
    void unmap_all();
    void disconnect();

    // Requests while streaming: frames come out, queued buffers go in.
    std::optional<Request> next_exchange();
    // Requests while shutting down.
    std::optional<Request> next_dequeue();
    std::optional<Request> next_destroy();
    void take(const Response &response, bool shutting_down);
    bool take_frame(FrameAvail frame, std::uint64_t timestamp_ns);
    bool failed() const { return failure_.has_value(); }
    std::optional<Failure> take_failure();

private:
    static constexpr std::uint8_t no_buffer = 0xff;

    struct Buffer {
        Memory memory;
        // Its place in the queue. Zero while user space has it.
        std::uint64_t queue_order;
    };

    struct Slot {
        enum class State : std::uint8_t { empty, creating, idle, queued, filled };

        State state = State::empty;
        std::uint8_t buffer = no_buffer;
        // It has none of that buffer's pages, so it can serve any other as it is.
        bool staged = false;
        PlaneMap plane_map;
        void *view = nullptr;
        FrameAvail frame{};
        std::uint64_t time_ns = 0;
    };

    std::optional<unsigned> oldest_without_slot() const;
    std::optional<unsigned> slot_of(unsigned buffer) const;
    std::optional<unsigned> first_slot(Slot::State state) const;
    unsigned count(Slot::State state) const;
    std::optional<Request> next_queue();
    std::optional<Request> next_create();
    void assign(Slot &slot, unsigned buffer, PlaneMap::Kind kind);
    std::optional<Request> create(unsigned index, unsigned buffer);
    std::optional<Request> evict(unsigned index);
    Request slot_request(Operation operation, unsigned index);
    void take_created(Errno error);
    void reduce_slots(unsigned index, Errno error, const char *cause);
    void deliver(Slot &slot);
    void release(unsigned index);

    xen::Host *xen_;
    transom_camera_host *host_;
    const Settings *settings_;
    bool backend_allocates_ = false;

    std::array<Buffer, limit> buffers_{};
    std::uint64_t queue_count_ = 0;
    Sequence sequence_;
    std::uint64_t last_time_ns_ = 0;
    Counters counters_{};

    std::array<Slot, limit> slots_;
    unsigned allowed_ = 0;
    // The slot that the request in flight is about.
    unsigned in_flight_ = 0;
    PlaneMap::Kind kind_ = PlaneMap::Kind::direct;
    // The only slot has had to be replaced, which restarts the stream. Once is enough.
    bool must_stage_ = false;
    std::optional<Failure> failure_;
};

} // namespace transom::camera
