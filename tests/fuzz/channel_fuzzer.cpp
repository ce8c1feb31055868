// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The request ring and the event page, which the display and the camera share.

#include <deque>
#include <set>

#include "core-cxx/display/displif.hpp"
#include "kunit/xen/fake_backend.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using display::Displif;

class Conversation {
public:
    explicit Conversation(Input &input) : input_(input)
    {
        host_.log = checked_log;
        open();
    }

    void step()
    {
        (this->*input_.pick({&Conversation::send, &Conversation::send, &Conversation::answer,
                             &Conversation::answer, &Conversation::send_events,
                             &Conversation::service, &Conversation::service, &Conversation::wait,
                             &Conversation::misbehave}))();
        if (channel_.broken()) {
            EXPECT(misbehaved_ && !channel_.can_send() && !channel_.next_reply());
            open();
        }
        EXPECT_EQ(channel_.deadline() == xen::never, in_flight_.empty());
    }

    void finish()
    {
        while (!misbehaved_ && !in_flight_.empty()) {
            answer();
            service();
        }
        channel_.expire(now_ + FakeHost::timeout);
        EXPECT(in_flight_.empty() || channel_.broken());
    }

private:
    void open()
    {
        next_event_ = input_.first_index();
        channel_.open(host_, 0, backend_.reset(next_event_), next_event_);
        in_flight_.clear();
        taken_.clear();
        misbehaved_ = false;
    }

    void send()
    {
        for (std::uint32_t count = 1 + input_.below(40); count > 0; count--) {
            const auto request = display::request_of(display::PgFlip{display::Cookie{++last_tag_}});
            if (channel_.send(request, last_tag_, now_))
                in_flight_.insert(last_tag_);
            else
                EXPECT_EQ(in_flight_.size(), 32);
        }

        // The backend sleeps until it is notified.
        const unsigned notifications = host_.notifications;
        channel_.flush();
        for (int count = 0; count <= 32 && host_.notifications != notifications; count++)
            if (const auto request = backend_.take())
                taken_.push_back(*request);
    }

    // In any order. The status tells which request is meant.
    void answer()
    {
        EXPECT(misbehaved_ || !taken_.empty() || backend_.ring.rsp_prod == backend_.ring.req_prod);
        for (std::uint32_t count = 1 + input_.below(32); count > 0 && !taken_.empty(); count--) {
            const auto request = taken_.begin() + input_.below(taken_.size());
            std::int32_t tag = 0;

            __builtin_memcpy(&tag, request->body.data(), sizeof(tag));
            backend_.answer(*request, tag);
            taken_.erase(request);
        }
    }

    void send_events()
    {
        const auto &page = backend_.events;

        for (std::uint32_t count = input_.below(70); count > 0 && page.in_prod - page.in_cons < 63;
             count--) {
            Displif::Event event{};
            event.fb_cookie = display::Cookie{page.in_prod};
            backend_.send(event);
        }
    }

    void service()
    {
        while (const auto reply = channel_.next_reply()) {
            EXPECT_EQ(in_flight_.erase(reply->tag), 1);
            EXPECT(misbehaved_ || reply->response.status == static_cast<int>(reply->tag));
        }

        unsigned events = 0;
        channel_.for_each_event([&](const Displif::Event &event) {
            // As the index wraps, the protocol itself has the last four slots overwritten.
            const bool may_be_lost = next_event_ >= 0U - 4;
            EXPECT(misbehaved_ || may_be_lost || event.fb_cookie == display::Cookie{next_event_});
            next_event_++;
            EXPECT(++events <= 63);
        });

        if (channel_.expire(now_))
            misbehaved_ = true;
        EXPECT(misbehaved_ || next_event_ == backend_.events.in_prod);
        EXPECT(misbehaved_ || backend_.ring.rsp_event == backend_.ring.rsp_prod + 1);
    }

    void wait() { now_ += input_.below(FakeHost::timeout / 2); }

    void misbehave()
    {
        misbehaved_ = true;
        if (input_.one_in(3))
            input_.corrupt(&backend_.events, 8);
        else
            input_.corrupt(&backend_.ring, input_.one_in(2) ? 16 : sizeof(backend_.ring));
    }

    Input &input_;
    FakeHost host_;
    FakeBackendChannel<Displif> backend_;
    xen::Channel<Displif> channel_;
    std::set<std::uint32_t> in_flight_;
    std::deque<Displif::Request> taken_;
    xen::Milliseconds now_ = 0;
    std::uint32_t last_tag_ = 0;
    std::uint32_t next_event_ = 0;
    bool misbehaved_ = false;
};

} // namespace

void fuzz(Input &input)
{
    converse<Conversation>(input);
}

} // namespace transom::test
