// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "kunit/display/fake_kernel.hpp"

namespace transom::test {

// A backend that fails the test when the frontend does what a real one would refuse.
class ModelBackend {
public:
    using Displif = display::Displif;
    using Operation = display::Operation;
    using Cookie = display::Cookie;

    struct Buffer {
        display::DbufCreate created;
        display::FbAttach attached;
    };

    struct Connector {
        FakeBackendChannel<Displif> channel;
        const Buffer *shown = nullptr;
        bool flipping = false;
        bool silent = false;
    };

    enum class FlipEvent { after_response, held_back, lost };

    std::array<Connector, 3> connectors;
    std::array<unsigned, 7> counts{};
    std::array<std::int32_t, 7> refusals{};
    std::uint32_t only_format = 0;
    unsigned capacity = 100;
    bool can_allocate = true;
    std::uint32_t edid_size = 0;
    FlipEvent flip_event = FlipEvent::after_response;

    explicit ModelBackend(FakeKernel &kernel) : kernel_(kernel) {}

    unsigned count(Operation operation) const { return counts[Displif::index(operation)]; }
    void refuse(Operation operation, int status) { refusals[Displif::index(operation)] = status; }

    unsigned buffers() const
    {
        unsigned live = 0;
        for (const Buffer &buffer : buffers_)
            live += buffer.created.dbuf_cookie != Cookie::none ? 1 : 0;
        return live;
    }

    std::array<xen::Rings, 3> restart(std::uint32_t first_index)
    {
        std::array<xen::Rings, 3> rings{};
        for (Buffer &buffer : buffers_)
            buffer = {};
        for (std::size_t i = 0; i < connectors.size(); i++) {
            connectors[i].shown = nullptr;
            connectors[i].flipping = false;
            rings[i] = connectors[i].channel.reset(first_index);
        }
        return rings;
    }

    // Returns whether there was any request.
    bool serve()
    {
        bool any = false;
        for (Connector &connector : connectors) {
            while (const auto request =
                       connector.silent ? std::nullopt : connector.channel.take()) {
                answer(connector, *request);
                any = true;
            }
        }
        return any;
    }

    static void finish_flip(Connector &connector)
    {
        Displif::Event event{};
        event.fb_cookie = connector.shown->attached.fb_cookie;
        connector.channel.send(event);
        connector.flipping = false;
    }

private:
    template <class Body>
    static Body body_of(const Displif::Request &request)
    {
        Body body;
        __builtin_memcpy(static_cast<void *>(&body), request.body.data(), sizeof(body));
        return body;
    }

    void answer(Connector &connector, const Displif::Request &request)
    {
        const std::size_t index = Displif::index(request.operation);
        EXPECT(request.operation >= Operation::set_config || &connector == connectors.data());
        counts[index]++;

        Displif::Response response{};
        response.id = request.id;
        response.operation = request.operation;
        response.status = refusals[index] != 0 ? refusals[index] : perform(connector, request);
        response.edid_sz = edid_size;
        connector.channel.respond(response);
    }

    int perform(Connector &connector, const Displif::Request &request)
    {
        switch (request.operation) {
        case Operation::dbuf_create:
            return create(body_of<display::DbufCreate>(request));
        case Operation::dbuf_destroy:
            return destroy(body_of<display::DbufDestroy>(request).dbuf_cookie);
        case Operation::fb_attach:
            return attach(body_of<display::FbAttach>(request));
        case Operation::fb_detach:
            return detach(body_of<display::FbDetach>(request).fb_cookie);
        case Operation::set_config:
            return configure(connector, body_of<display::SetConfig>(request));
        case Operation::pg_flip:
            return flip(connector, body_of<display::PgFlip>(request).fb_cookie);
        default:
            return 0;
        }
    }

    Buffer &with_dbuf(Cookie cookie)
    {
        for (Buffer &buffer : buffers_) {
            if (buffer.created.dbuf_cookie == cookie)
                return buffer;
        }
        EXPECT(!"an unknown display buffer");
        return buffers_[0];
    }

    Buffer &with_fb(Cookie cookie)
    {
        for (Buffer &buffer : buffers_) {
            if (buffer.attached.fb_cookie == cookie && EXPECT(grant_of(buffer).live))
                return buffer;
        }
        EXPECT(!"an unknown framebuffer");
        return buffers_[0];
    }

    int create(const display::DbufCreate &create)
    {
        const std::uint32_t pitch = (create.width * create.bpp / 8 + 3) / 4 * 4;
        EXPECT(create.buffer_sz >= create.data_ofs + pitch * create.height);
        if (buffers() >= capacity)
            return to_c(Errno::enomem);
        if (create.flags != 0 && !can_allocate)
            return to_c(Errno::einval);
        with_dbuf(Cookie::none) = {create, {}};
        return 0;
    }

    int destroy(Cookie cookie)
    {
        Buffer &buffer = with_dbuf(cookie);
        EXPECT(buffer.attached.fb_cookie == Cookie::none);
        EXPECT(grant_of(buffer).live && !grant_of(buffer).mapped);
        buffer = {};
        return 0;
    }

    int attach(const display::FbAttach &attach)
    {
        Buffer &buffer = with_dbuf(attach.dbuf_cookie);
        EXPECT(attach.width <= buffer.created.width && attach.height == buffer.created.height);
        if (only_format != 0 && attach.pixel_format != only_format)
            return to_c(Errno::einval);
        buffer.attached = attach;
        return 0;
    }

    int detach(Cookie cookie)
    {
        Buffer &buffer = with_fb(cookie);
        for (const Connector &connector : connectors)
            EXPECT(connector.shown != &buffer);
        buffer.attached = {};
        return 0;
    }

    int configure(Connector &connector, const display::SetConfig &config)
    {
        EXPECT(!connector.flipping);
        connector.shown = config.fb_cookie == Cookie::none ? nullptr : &with_fb(config.fb_cookie);
        EXPECT(!connector.shown || (config.width == connector.shown->attached.width &&
                                    config.bpp == connector.shown->created.bpp));
        return 0;
    }

    int flip(Connector &connector, Cookie cookie)
    {
        const Buffer &next = with_fb(cookie);
        EXPECT(!connector.flipping);
        EXPECT(connector.shown && connector.shown->attached.width == next.attached.width &&
               connector.shown->attached.pixel_format == next.attached.pixel_format);
        connector.shown = &next;
        connector.flipping = flip_event == FlipEvent::held_back;
        if (flip_event == FlipEvent::after_response)
            finish_flip(connector);
        return 0;
    }

    FakeKernel &kernel_;
    std::array<Buffer, 128> buffers_{};

public:
    const FakeKernel::Grant &grant_of(const Buffer &buffer) const
    {
        return kernel_.grants[static_cast<std::size_t>(buffer.created.gref_directory) - 1];
    }
};

} // namespace transom::test
