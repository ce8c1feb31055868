// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/device.hpp"
#include "backend/xen/event_channel.hpp"
#include "backend/xen/grants.hpp"

namespace transom::backend {

// The back end of a ring, such as xen_displif_back_ring. `nodes` is the directory with
// req-ring-ref and req-event-channel.
template <class BackRing>
class RequestRing : Pinned {
public:
    using SharedRing = std::remove_pointer_t<decltype(BackRing::sring)>;
    using Request = decltype(std::declval<SharedRing>().ring[0].req);
    using Response = decltype(std::declval<SharedRing>().ring[0].rsp);
    // Gets a private copy, and owes one respond(), now or later.
    using Handler = std::function<void(const Request &)>;

    RequestRing(Device &device, const Directory &nodes, Handler handler)
        : device_(device), handler_(std::move(handler)),
          page_(device.guest(), nodes.number("req-ring-ref"), Access::read_write),
          channel_(device.guest(), nodes.number("req-event-channel"), [this] { serve(); }),
          next_turn_(device.loop(), [this] { serve(); })
    {
        auto *shared = page_.as<SharedRing>();
        const RING_IDX start = read_once(shared->rsp_prod);
        BACK_RING_ATTACH(&ring_, shared, start, page_size);
        next_turn_.start();
    }

    void respond(const Response &response)
    {
        *RING_GET_RESPONSE(&ring_, ring_.rsp_prod_pvt) = response;
        ring_.rsp_prod_pvt++;
        bool wanted = false;
        RING_PUSH_RESPONSES_AND_CHECK_NOTIFY(&ring_, wanted);
        if (wanted)
            notify();
    }

    void notify() { channel_.notify(); }

    // No request is taken in between.
    void pause() { paused_ = true; }
    void resume()
    {
        paused_ = false;
        next_turn_.start();
    }

private:
    // One request a turn, so that another guest never waits for more than that.
    void serve()
    {
        if (paused_)
            return;
        TokenBucket &work = device_.guest().work;
        if (work.in_debt()) {
            device_.count("throttled");
            return next_turn_.start(work.delay());
        }

        const RING_IDX produced = read_once(ring_.sring->req_prod);
        xen_rmb();
        if (RING_REQUEST_PROD_OVERFLOW(&ring_, produced) ||
            produced - ring_.req_cons > RING_SIZE(&ring_))
            return device_.fail(
                text("the request index went from ", ring_.req_cons, " to ", produced));

        if (produced != ring_.req_cons) {
            const Request request = *RING_GET_REQUEST(&ring_, ring_.req_cons);
            // Keeps the compiler from reading the shared slot in place of the copy.
            xen_mb();
            ring_.req_cons++;
            work.spend(1);
            handler_(request);
        }

        bool more = false;
        RING_FINAL_CHECK_FOR_REQUESTS(&ring_, more);
        if (more)
            next_turn_.start();
    }

    Device &device_;
    Handler handler_;
    MappedPages page_;
    BackRing ring_{};
    EventChannel channel_;
    Timer next_turn_;
    bool paused_ = false;
};

} // namespace transom::backend
