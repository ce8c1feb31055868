// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Whole conversations of the display. User space and the kernel do anything that they may. The
// backend is either the tests' model, which objects to any request that a real one would refuse, or
// one that answers as it likes and writes all over its pages.

#include <string>

#include "kunit/display/rig.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using display::Displif;

constexpr unsigned connectors = 3;
constexpr int clients = 12;

class Conversation {
public:
    explicit Conversation(Input &input) : input_(input)
    {
        rig_.kernel.log = checked_log;
        reconnect();
    }

    void step()
    {
        connector_ = input_.below(connectors);
        (this->*input_.pick({&Conversation::show, &Conversation::show, &Conversation::set_mode,
                             &Conversation::forget, &Conversation::draw, &Conversation::serve,
                             &Conversation::serve, &Conversation::serve, &Conversation::wait,
                             &Conversation::cursor, &Conversation::cursor,
                             &Conversation::rare_event}))();
        if (!input_.one_in(4))
            service();
    }

    // Whatever came before, a good backend gets the picture, and every grant comes back.
    void finish()
    {
        for (connector_ = 0; connector_ < connectors; connector_++)
            end_drawing(true);
        rig_.kernel.allocation_error = rig_.kernel.request_error = Errno::ok;
        rig_.kernel.map_error = Errno::ok;
        rig_.kernel.table = 32768;
        rig_.backend.only_format = 0;
        rig_.backend.capacity = 100;
        rig_.backend.can_allocate = true;
        rig_.backend.flip_event = ModelBackend::FlipEvent::after_response;
        rig_.backend.refusals = {};
        for (unsigned i = 0; i < connectors; i++)
            rig_.set_mode({64, 64}, i);
        rig_.offered = rig_.backend.features = DisplayRig::all_features;
        // The first connection may skip the extension, because of the one before.
        rig_.connect();
        rig_.connect();

        for (int i = 0; i < static_cast<int>(connectors); i++) {
            rig_.show(i, i);
            EXPECT(rig_.shown(i) == i || rig_.shown(i) == DisplayRig::composed);
            EXPECT_EQ(rig_.step(i), TRANSOM_DISPLAY_DONE);
            EXPECT(rig_.cursor_is_right(i));
        }
        for (unsigned i = 0; i < connectors; i++)
            rig_.set_mode({}, i);
        for (int client = 0; client < clients; client++)
            rig_.free(client);
        EXPECT(rig_.kernel.held == 0 && rig_.backend.buffers() == 0);
    }

private:
    void reconnect()
    {
        transom_display_disconnect(rig_.display);
        EXPECT_EQ(rig_.kernel.held, 0);
        hostile_ = input_.one_in(2);
        rig_.backend.refusals = {};
        rig_.backend.features = input_.pick<std::uint32_t>({3, 3, 0, 1, 2});
        const auto rings = rig_.backend.restart(0);
        const unsigned version = input_.below(3);
        const std::string be_alloc =
            input_.one_in(8) ? input_.ConsumeRandomLengthString(12) : input_.pick({"0", "0", "1"});
        transom_display_set_be_alloc(rig_.display, be_alloc.c_str());
        transom_display_connect(rig_.display, rings.data(), version, input_.below(4));
    }

    void service()
    {
        std::uint32_t published[connectors];
        for (unsigned i = 0; i < connectors; i++)
            published[i] = rig_.backend.connectors[i].channel.ring.req_prod;
        rig_.service();
        for (unsigned i = 0; i < connectors && !hostile_; i++)
            check_damage_sent(i, published[i]);
        if (rig_.outcome.broken) {
            EXPECT(hostile_ || rig_.counters().timeouts > timeouts_);
            timeouts_ = rig_.counters().timeouts;
            return reconnect();
        }

        // It neither spins nor waits without limit.
        EXPECT(rig_.outcome.deadline > rig_.now);
        for (unsigned i = 0; i < connectors; i++)
            EXPECT(rig_.step(i) != TRANSOM_DISPLAY_WAIT || rig_.outcome.deadline != xen::never ||
                   drawing_[i]);
    }

    // A frame that goes out covers the damage of all frames since the last one that did.
    void check_damage_sent(unsigned connector, std::uint32_t first)
    {
        const auto &ring = rig_.backend.connectors[connector].channel.ring;
        for (std::uint32_t index = first; index != ring.req_prod; index++) {
            const Displif::Request &request = ring.slots[index % 32].request;
            if (request.operation == display::Operation::set_config)
                unsent_damage_[connector].clear();
            if (request.operation != display::Operation::pg_flip)
                continue;
            const auto flip = ModelBackend::body_of<display::PgFlip>(request);
            for (const display::Rect &damage : std::exchange(unsent_damage_[connector], {}))
                EXPECT(covers(flip, damage));
        }
    }

    static bool covers(const display::PgFlip &flip, const display::Rect &damage)
    {
        for (const auto [x, y, width, height] : std::span(flip.rects).first(flip.num_rects))
            if (compose::contains({x, y, x + width, y + height}, damage))
                return true;
        return flip.num_rects == 0 || compose::is_empty(damage);
    }

    void cursor()
    {
        const auto coordinate = [&] { return static_cast<std::int32_t>(input_.number()); };
        const auto side = [&] { return input_.pick<std::uint32_t>({16, 16, 1, 256, 257}); };

        if (rig_.modes[connector_].empty())
            return;
        if (input_.one_in(8))
            return rig_.hide_cursor(connector_);
        if (input_.one_in(4))
            rig_.repeat_cursors();
        else if (rig_.cursors[connector_].cursor.pixels && input_.one_in(2))
            rig_.move_cursor(coordinate(), 0, connector_);
        else
            rig_.set_cursor({nullptr, 0, side(), side(), 0, 0, coordinate(), 0, true}, ++images_,
                            connector_);
    }

    // The pipeline starts no frame and no mode while it draws one.
    void set_mode()
    {
        end_drawing(true);
        rig_.set_mode(input_.pick<display::Size>(
                          {{64, 64}, {}, {801, 3}, {1920, 1080}, {3840, 2160}, {8192, 8192}}),
                      connector_);
    }

    void show()
    {
        transom_display_view view = rig_.view(input_.below(clients), connector_);

        end_drawing(true);
        if (rig_.modes[connector_].empty())
            return;
        if (input_.one_in(4)) {
            view.format = fourcc("RG16");
            view.pitch = input_.one_in(2) ? view.pitch : input_.number();
            view.offset = input_.number();
            view.y = input_.below(3);
        }
        const auto screen =
            compose::rect_of_size(rig_.modes[connector_].width, rig_.modes[connector_].height);
        std::vector<display::Rect> damage(input_.below(8));
        for (display::Rect &rect : damage) {
            const int x = 9 * static_cast<int>(input_.below(256)) - 9, y = x * 7 % 61;
            rect = {x, y, x + 12, y + 5};
            unsent_damage_[connector_].push_back(compose::intersection(rect, screen));
        }
        if (damage.empty())
            unsent_damage_[connector_].push_back(screen);
        transom_display_show(rig_.display, connector_, input_.one_in(4) ? nullptr : &view,
                             damage.data(), damage.size(), rig_.now);
    }

    void forget() { transom_display_forget(rig_.display, &rig_.clients[input_.below(clients)]); }

    void draw()
    {
        if (drawing_[connector_])
            return end_drawing(!input_.one_in(8));
        if (rig_.step(connector_) != TRANSOM_DISPLAY_DRAW)
            return;

        const auto canvas = transom_display_begin_draw(rig_.display, connector_);
        EXPECT(canvas.pixels && canvas.pitch == 4 * rig_.modes[connector_].width);
        drawing_[connector_] = true;
    }

    void end_drawing(bool drawn)
    {
        if (std::exchange(drawing_[connector_], false))
            transom_display_end_draw(rig_.display, connector_, drawn);
    }

    void serve()
    {
        ModelBackend::Connector &connector = rig_.backend.connectors[connector_];

        if (hostile_)
            return misbehave(connector.channel);
        if (connector.flipping && input_.one_in(2))
            ModelBackend::finish_flip(connector);
        rig_.backend.serve();
    }

    void misbehave(FakeBackendChannel<Displif> &channel)
    {
        for (std::uint32_t count = input_.below(4); count > 0; count--) {
            const auto request = channel.take();
            if (!request)
                break;
            if (request->operation == display::Operation::pg_flip)
                __builtin_memcpy(&last_flip_.fb_cookie, request->body.data(), 8);
            channel.answer(*request, input_.one_in(4) ? 0 - input_.number() : 0);
            if (request->operation == display::Operation::set_features)
                channel.ring.slots[(channel.ring.rsp_prod - 1) % 32].response.edid_sz =
                    ~input_.number();
            if (input_.one_in(8))
                input_.corrupt(&channel.ring.slots[(channel.ring.rsp_prod - 1) % 32], 12);
        }

        if (input_.one_in(2)) {
            Displif::Event event = last_flip_;
            if (input_.one_in(4))
                input_.corrupt(&event, 16);
            channel.send(event);
        }
        if (input_.one_in(16))
            input_.corrupt(input_.one_in(2) ? static_cast<void *>(&channel.ring) : &channel.events,
                           16);
    }

    // A model that still holds a flip's event would object once the frontend gives up on it.
    void wait()
    {
        for (ModelBackend::Connector &connector : rig_.backend.connectors)
            connector.flipping = false;
        rig_.now += input_.pick({1, 20, 300, 1100, 6000});
    }

    void rare_event()
    {
        const auto error = [&] { return input_.one_in(2) ? Errno::enomem : Errno::ok; };

        switch (input_.below(12)) {
        case 0:
            return reconnect();
        case 1:
            return transom_display_stop_waiting(rig_.display, connector_);
        case 2: {
            const std::string text = input_.one_in(2) ? input_.ConsumeRandomLengthString(24)
                                                      : std::to_string(input_.number()) + "x600";
            transom_display_set_resolution(rig_.display, connector_, text.c_str());
            return;
        }
        case 3:
            rig_.kernel.allocation_error = error();
            return;
        case 4:
            rig_.kernel.request_error = error();
            return;
        case 5:
            rig_.kernel.map_error = error();
            return;
        case 6:
            rig_.kernel.table = input_.pick({32768, 8192, 64, 1 << 20});
            return;
        case 7:
            rig_.backend.capacity = input_.pick({100, 0, 1, 3});
            return;
        case 8:
            rig_.backend.only_format = input_.one_in(2) ? fourcc("XR24") : 0;
            return;
        case 9:
            rig_.backend.can_allocate = input_.one_in(2);
            return;
        case 10:
            rig_.backend.edid_size = input_.number();
            return;
        default:
            rig_.backend.flip_event = static_cast<ModelBackend::FlipEvent>(input_.below(3));
        }
    }

    Input &input_;
    DisplayRig &rig_ = make<DisplayRig>();
    Displif::Event last_flip_{};
    std::vector<display::Rect> unsent_damage_[connectors];
    std::uint32_t images_ = 0;
    std::uint64_t timeouts_ = 0;
    unsigned connector_ = 0;
    bool drawing_[connectors] = {};
    bool hostile_ = false;
};

} // namespace

void fuzz(Input &input)
{
    converse<Conversation>(input);
}

} // namespace transom::test
