// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A guest that writes what it likes to XenStore and its pages, in front of the real daemon.
#pragma once

#include "backend/base/text.hpp"
#include "backend/xen/bus.hpp"
#include "tests/fuzz/backend/mock_xen.hpp"
#include "tests/fuzz/backend/run_heap.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {

using Nodes = std::vector<std::pair<std::string, std::string>>;

// Grants: 1 to 4 are for rings and event pages, and this one starts an endless page directory.
constexpr grant_ref_t directory_grant = 5;

// Protocol supplies SharedRing, the frontend's and the backend's nodes, the daemon's kind() of
// device, the opening operations of a good frontend, a plausible request() for each operation, and
// look(), which does what dom0's users and devices would.
template <class Protocol>
class Frontend {
public:
    explicit Frontend(Input &input) : input_(input)
    {
        kinds_.push_back(protocol_.kind());
        backend_ = "backend/" + kinds_[0]->type() + "/1/0";
        bus_.emplace(host_, kinds_);
        attach();
        connect();
    }

    void converse()
    {
        // Chance would seldom get this far.
        for (const int operation :
             std::span(Protocol::opening).first(input_.below(std::size(Protocol::opening) + 1)))
            send(protocol_.request(operation, input_));

        while (input_.more()) {
            (this->*input_.pick({&Frontend::ask, &Frontend::ask, &Frontend::ask, &Frontend::ask,
                                 &Frontend::ask, &Frontend::look, &Frontend::misbehave}))();
            xen_.run(host_.loop, std::chrono::milliseconds(input_.one_in(16) ? 120 : 1));
        }

        // Whatever came before, a good frontend is served, and all that it granted comes back.
        xen_.out_of_grants = false;
        connect();
        EXPECT(connected());
        ask();
        enter(XenbusStateClosed);
        EXPECT(xen_.mapped_pages == 0 && xen_.channels.empty());
        xen_.store.remove(backend_);
        xen_.run(host_.loop, settling_time);
        EXPECT(bus_->guests().empty());
    }

private:
    using SharedRing = typename Protocol::SharedRing;

    static constexpr std::chrono::seconds settling_time{30};
    static inline const std::string own_ = "/local/domain/1/device/0";

    void attach()
    {
        for (const auto &[name, value] : protocol_.backend_nodes(input_))
            xen_.store.write(backend_ + "/" + name, value);
        xen_.store.write(backend_ + "/state", "1");
        xen_.store.write(backend_ + "/frontend", own_);
    }

    void enter(XenbusState state)
    {
        xen_.store.write(own_ + "/state", backend::text(state));
        xen_.run(host_.loop, settling_time);
    }

    void connect()
    {
        auto &directory = xen_.page<std::array<grant_ref_t, 1024>>(directory_grant);

        xen_.store.remove(own_);
        for (const auto &[name, value] : nodes_)
            xen_.store.write(own_ + "/" + name, value);
        enter(XenbusStateInitialising);
        EXPECT(xen_.mapped_pages == 0 && xen_.channels.empty());

        directory.fill(MockXen::grants - 1);
        directory[0] = directory_grant;
        for (grant_ref_t grant = 1; grant < directory_grant; grant++)
            xen_.page<std::array<std::byte, backend::page_size>>(grant) = {};
        ring().req_prod = ring().rsp_prod = input_.first_index();
        ring().req_event = ring().req_prod + 1;
        enter(XenbusStateInitialised);
        in_step_ = connected();
    }

    bool connected() { return xen_.store.read(backend_ + "/state") == "4"; }
    SharedRing &ring() { return xen_.page<SharedRing>(1); }

    void ask()
    {
        auto request = protocol_.request(protocol_.any_operation(input_), input_);

        while (input_.one_in(4))
            input_.corrupt(&request, 48);
        send(request);
    }

    void send(const auto &request)
    {
        const RING_IDX index = ring().req_prod;
        auto &slot = *(&ring().ring[0] + index % 32);

        slot.req = request;
        ring().req_prod++;
        xen_.notify_backend();
        if (!in_step_)
            return;

        // A guest in debt waits, but it is answered, once.
        for (int waits = 0; ring().rsp_prod == index && EXPECT(waits < 10000); waits++)
            xen_.run(host_.loop, std::chrono::milliseconds(1));
        EXPECT_EQ(ring().rsp_prod, index + 1);
        EXPECT(slot.rsp.id == request.id && slot.rsp.operation == request.operation);
        EXPECT(slot.rsp.status <= 0 && slot.rsp.status > -4096);
    }

    void look()
    {
        for (backend::Guest *guest : bus_->guests())
            for (backend::Device *device : bus_->devices(*guest))
                protocol_.look(*device, input_);
    }

    void misbehave()
    {
        switch (input_.below(8)) {
        case 0:
            return connect();
        case 1:
            xen_.out_of_grants = input_.one_in(2);
            return;
        case 2:
            return input_.corrupt(&xen_.page<std::byte>(directory_grant), 16);
        case 3:
            return input_.corrupt(&xen_.page<std::byte>(2), 8);
        case 4:
            input_.corrupt(&ring(), 16);
            xen_.notify_backend();
            break;
        case 5:
            xen_.store.write(own_ + "/" + nodes_[input_.below(nodes_.size())].first, any_text());
            break;
        default:
            xen_.store.write(own_ + "/state", any_text());
        }
        in_step_ = false;
    }

    std::string any_text()
    {
        return input_.one_in(4) ? input_.ConsumeRandomLengthString(16)
                                : std::to_string(input_.number());
    }

    Input &input_;
    MockXen xen_;
    Protocol protocol_;
    const Nodes nodes_ = protocol_.frontend_nodes(input_);
    backend::Host host_{
        {.mapped_mib = 2, .total_mapped_mib = 2, .allocated_mib = 2, .picture_mib = 1}};
    backend::DeviceKinds kinds_;
    std::optional<backend::Bus> bus_;
    std::string backend_;
    bool in_step_ = false;
};

inline void add_ring_nodes(Nodes &nodes, const std::string &prefix, int first)
{
    for (const char *kind : {"req", "evt"}) {
        nodes.emplace_back(prefix + kind + "-ring-ref", std::to_string(first));
        nodes.emplace_back(prefix + kind + "-event-channel", std::to_string(first++));
    }
}

} // namespace transom::test
