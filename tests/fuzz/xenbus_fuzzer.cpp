// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// XenBus states in any order and at any pace, and any `versions`.

#include <string>

#include "core-cxx/xen/xenbus.hpp"
#include "kunit/xen/fake_backend.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using xen::BusState;

constexpr int highest_version = 2;

class Link {
public:
    explicit Link(Input &input) : input_(input)
    {
        host_.log = checked_log;
        transom_xenbus_init(&bus_, &host_, highest_version);
    }

    void step()
    {
        switch (input_.below(5)) {
        case 0:
            return backend_enters(BusState{input_.one_in(16) ? input_.number() : input_.below(9)},
                                  !input_.one_in(8));
        case 1:
            now_ += input_.below(2 * FakeHost::timeout);
            return;
        case 2:
            if (connected_)
                transom_xenbus_fail(&bus_);
            return;
        default:
            return run(true);
        }
    }

    // Whatever came before, a backend that follows the protocol gets a connection.
    void finish()
    {
        for (int round = 0; EXPECT(round < 10); round++) {
            const bool offered = ours_ == BusState::initialised || ours_ == BusState::connected;
            backend_enters(round > 0 && offered ? BusState::connected : BusState::init_wait, true);
            run(false);
            if (connected_)
                return;
            if (ours_ == BusState::initialising)
                now_ += xen::Handshake::max_backoff;
        }
    }

private:
    void backend_enters(BusState state, bool online)
    {
        theirs_ = state;
        transom_xenbus_backend_changed(&bus_, static_cast<std::uint32_t>(state), online);
    }

    void run(bool actions_may_fail)
    {
        transom_xenbus_step step{};

        for (int steps = 0; transom_xenbus_next(&bus_, now_, &step); steps++) {
            EXPECT(steps < 10);
            if (!act(step.action, actions_may_fail))
                continue;
            EXPECT_EQ(step.state_is_new, BusState{step.state} != ours_);
            ours_ = BusState{step.state};
        }
        EXPECT(transom_xenbus_deadline(&bus_) > now_);
        EXPECT(!connected_ || theirs_ == BusState::connected);
        // Rings that nobody takes come back in time.
        EXPECT(!offered_ || connected_ ||
               transom_xenbus_deadline(&bus_) <= now_ + FakeHost::timeout);
    }

    bool offer(bool may_fail)
    {
        const bool has_versions = may_fail && input_.one_in(2);
        const std::string versions = has_versions ? input_.ConsumeRandomLengthString(8) : "";
        const char *problem = nullptr;
        const int version = transom_xenbus_choose_version(
            &bus_, has_versions ? versions.c_str() : nullptr, &problem);
        EXPECT(version <= highest_version && (version != 0) == has_versions);

        const int share_error = may_fail && input_.one_in(8) ? to_c(Errno::enomem) : 0;
        const int error = version < 0 ? version : share_error;
        const int lines = (problem ? 1 : 0) + (transom_xenbus_offer_ended(&bus_, error) ? 1 : 0);
        EXPECT_EQ(lines, error != 0 && error != last_error_ ? 1 : 0);
        last_error_ = error;
        return error == 0;
    }

    bool act(transom_xenbus_action action, bool may_fail)
    {
        switch (action) {
        case TRANSOM_XENBUS_OFFER:
            EXPECT(!offered_ && theirs_ == BusState::init_wait);
            offered_ = true; // even a failed offer may have made some rings
            return offer(may_fail);
        case TRANSOM_XENBUS_NOTIFY:
            EXPECT(connected_ && theirs_ == BusState::connected);
            return true;
        case TRANSOM_XENBUS_CONNECT:
            EXPECT(offered_ && !connected_ && theirs_ == BusState::connected);
            connected_ = true;
            return true;
        case TRANSOM_XENBUS_DISCONNECT:
            EXPECT(connected_);
            connected_ = false;
            return true;
        case TRANSOM_XENBUS_WITHDRAW:
            EXPECT(!connected_);
            offered_ = false;
            return true;
        default:
            EXPECT(!connected_);
            return true;
        }
    }

    Input &input_;
    FakeHost host_;
    transom_xenbus bus_{};
    xen::Milliseconds now_ = 0;
    BusState ours_ = BusState::unknown, theirs_ = BusState::unknown;
    int last_error_ = 0;
    bool offered_ = false, connected_ = false;
};

} // namespace

void fuzz(Input &input)
{
    converse<Link>(input);
}

} // namespace transom::test
