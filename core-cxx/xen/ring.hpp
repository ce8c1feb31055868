// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <bit>
#include <cstdint>

#include "core-cxx/base/result.hpp"
#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/xen/types.hpp"

namespace transom::xen {

struct RingLayout {
    static constexpr std::size_t req_prod = 0;
    static constexpr std::size_t req_event = 4;
    static constexpr std::size_t rsp_prod = 8;
    static constexpr std::size_t rsp_event = 12;
    static constexpr std::size_t first_slot = 64;
};

// Writes the header of an unused ring. This comes before the backend hears of the page.
inline void prepare_ring(SharedMemory page, std::uint32_t first_index = 0)
{
    page.release(RingLayout::req_prod, first_index);
    page.release(RingLayout::rsp_prod, first_index);
    page.release(RingLayout::req_event, first_index + 1);
    page.release(RingLayout::rsp_event, first_index + 1);
}

// The frontend's end of a request and response ring. Its own indexes are private: the copies in
// the page are written for the backend and never read back.
template <class Request, class Response>
class Ring {
    static_assert(sizeof(Request) == sizeof(Response));

public:
    static constexpr std::uint32_t slots =
        std::bit_floor((page_size - RingLayout::first_slot) / sizeof(Request));

    Ring() = default;
    explicit Ring(SharedMemory page, std::uint32_t first_index = 0)
        : page_(page), queued_(first_index), published_(first_index), consumed_(first_index)
    {
    }

    bool full() const { return queued_ - consumed_ == slots; }

    // The backend sees it after the next publish().
    [[nodiscard]] bool queue(const Request &request)
    {
        if (full())
            return false;
        page_.store(slot(queued_++), request);
        return true;
    }

    // Returns whether the backend asked to be notified of one of these requests.
    [[nodiscard]] bool publish()
    {
        const std::uint32_t added = queued_ - published_;
        if (added == 0)
            return false;
        published_ = queued_;
        page_.release(RingLayout::req_prod, published_);
        SharedMemory::fence();
        return published_ - page_.acquire(RingLayout::req_event) < added;
    }

    // Errno::eagain when there is none, and then the next one brings a notification.
    // Errno::eproto when the backend's index has gone back, or past our requests.
    Result<Response> take()
    {
        std::uint32_t produced = page_.acquire(RingLayout::rsp_prod);
        if (produced == consumed_) {
            page_.release(RingLayout::rsp_event, consumed_ + 1);
            SharedMemory::fence();
            produced = page_.acquire(RingLayout::rsp_prod);
        }
        if (produced == consumed_)
            return Errno::eagain;
        if (produced - consumed_ > published_ - consumed_)
            return Errno::eproto;
        return page_.load<Response>(slot(consumed_++));
    }

private:
    static std::size_t slot(std::uint32_t index)
    {
        return RingLayout::first_slot + index % slots * sizeof(Request);
    }

    SharedMemory page_;
    std::uint32_t queued_ = 0;
    std::uint32_t published_ = 0;
    std::uint32_t consumed_ = 0;
};

} // namespace transom::xen
