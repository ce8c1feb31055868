// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The habits that displ_be and camera_be share, because both are built on libxenbe.
#pragma once

#include "backend/xen/page_directory.hpp"
#include "tests/backends/switches.hpp"

namespace transom::backend {

inline Words with_libxenbe_habits(Words own)
{
    own.insert(own.end(), {"no-versions", "writable-grants", "closing-burst", "restart-burst",
                           "skip-event-ids", "no-be-alloc"});
    return own;
}

// `Base` is the product's device.
template <class Base>
class WithLibxenbeHabits : public Base {
public:
    template <class... Arguments>
    explicit WithLibxenbeHabits(const Switches &habits, Arguments &&...arguments)
        : Base(std::forward<Arguments>(arguments)...), habits_(habits)
    {
    }

protected:
    [[nodiscard]] bool habit(const std::string &name) const { return habits_[name]; }

    void publish() override
    {
        if (!habit("no-versions"))
            Base::publish();
    }

    void answer_closing() override
    {
        if (habit("closing-burst"))
            burst_to(XenbusStateInitWait);
        else
            Base::answer_closing();
    }

    void ask_to_restart() override
    {
        if (!habit("restart-burst"))
            Base::ask_to_restart();
        else if (this->state() != XenbusStateInitialising)
            burst_to(XenbusStateInitialising);
    }

    // Call before a buffer is created. Throws if libxenbe could not create it.
    void check_buffer(grant_ref_t directory, std::uint32_t size, bool backend_allocates)
    {
        if (backend_allocates && habit("no-be-alloc"))
            throw Error(EINVAL, "this backend cannot allocate");
        if (!backend_allocates && habit("writable-grants"))
            MappedPages(
                this->guest(),
                read_directory(this->guest(), directory, pages_for(size), Access::read_write),
                Access::read_write);
    }

    // Ids skip as they do after a drop, without the wait for a full page.
    template <class Page, class Event>
    void send_event(Page &page, const Event &event)
    {
        if (habit("skip-event-ids")) {
            page.take_id();
            if (page.full())
                return;
        }
        page.send(event);
    }

private:
    void burst_to(XenbusState last)
    {
        for (const XenbusState state : {XenbusStateClosing, XenbusStateClosed, last})
            this->set_state(state);
    }

    const Switches &habits_;
};

} // namespace transom::backend
