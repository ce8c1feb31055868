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

    struct Cursor {
        display::SetCursor request;
        display::Size size;
        std::uint32_t last_pixel;

        bool visible() const { return request.fb_cookie != Cookie::none; }
    };

    struct Connector {
        FakeBackendChannel<Displif> channel;
        const Buffer *shown = nullptr;
        display::PgFlip last_flip{};
        Cursor cursor{};
        bool flipping = false;
        bool silent = false;
    };

    enum class FlipEvent { after_response, held_back, lost };

    std::array<Connector, 3> connectors;
    std::array<unsigned, Displif::names.size()> counts{};
    std::array<std::int32_t, Displif::names.size()> refusals{};
    // What it accepts in SET_FEATURES. With none, it does not know that operation.
    std::uint32_t features = 0;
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
        enabled_ = 0;
        for (Buffer &buffer : buffers_)
            buffer = {};
        for (std::size_t i = 0; i < connectors.size(); i++) {
            connectors[i].shown = nullptr;
            connectors[i].cursor = {};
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

    template <class Body>
    static Body body_of(const Displif::Request &request)
    {
        Body body;
        __builtin_memcpy(static_cast<void *>(&body), request.body.data(), sizeof(body));
        return body;
    }

private:
    void answer(Connector &connector, const Displif::Request &request)
    {
        const std::size_t index = Displif::index(request.operation);
        EXPECT(request.operation >= Operation::set_config || &connector == connectors.data());
        counts[index]++;

        Displif::Response response{};
        response.id = request.id;
        response.operation = request.operation;
        response.status = refusals[index] != 0 ? refusals[index] : perform(connector, request);
        response.edid_sz = request.operation == Operation::set_features ? enabled_ : edid_size;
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
            return flip(connector, body_of<display::PgFlip>(request));
        case Operation::set_features:
            EXPECT(&connector == connectors.data());
            enabled_ = features & body_of<display::SetFeatures>(request).features;
            return features != 0 ? 0 : to_c(Errno::eopnotsupp);
        case Operation::set_cursor:
            return set_cursor(connector.cursor, body_of<display::SetCursor>(request));
        case Operation::move_cursor:
            return move_cursor(connector.cursor, body_of<display::MoveCursor>(request));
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

    int flip(Connector &connector, const display::PgFlip &flip)
    {
        const Buffer &next = with_fb(flip.fb_cookie);
        check_damage(flip, next.attached);
        connector.last_flip = flip;
        EXPECT(!connector.flipping);
        EXPECT(connector.shown && connector.shown->attached.width == next.attached.width &&
               connector.shown->attached.pixel_format == next.attached.pixel_format);
        connector.shown = &next;
        connector.flipping = flip_event == FlipEvent::held_back;
        if (flip_event == FlipEvent::after_response)
            finish_flip(connector);
        return 0;
    }

    void check_damage(const display::PgFlip &flip, const display::FbAttach &framebuffer) const
    {
        const bool enabled = (enabled_ & TRANSOM_DISPLAY_FEATURE_DAMAGE) != 0;
        EXPECT(flip.num_rects <= (enabled ? flip.rects.size() : 0) && flip.reserved == 0);
        for (std::size_t i = 0; i < flip.rects.size(); i++) {
            const auto [x, y, width, height] = flip.rects[i];
            if (i >= flip.num_rects)
                EXPECT_EQ(x | y | width | height, 0);
            else
                EXPECT(width > 0 && height > 0 && 0U + x + width <= framebuffer.width &&
                       0U + y + height <= framebuffer.height);
        }
    }

    int set_cursor(Cursor &cursor, const display::SetCursor &request)
    {
        EXPECT(enabled_ & TRANSOM_DISPLAY_FEATURE_CURSOR);
        cursor = {request, {}, 0};
        if (!cursor.visible())
            return 0;

        const Buffer &image = with_fb(request.fb_cookie);
        const display::Size size = {image.attached.width, image.attached.height};
        EXPECT_EQ(image.attached.pixel_format, fourcc("AR24"));
        EXPECT(size.width <= 256 && size.height <= 256);
        EXPECT(request.hot_x < size.width && request.hot_y < size.height);
        cursor.size = size;
        cursor.last_pixel = static_cast<const std::uint32_t *>(
            grant_of(image).address)[size.width * size.height - 1];
        return 0;
    }

    static int move_cursor(Cursor &cursor, const display::MoveCursor &request)
    {
        EXPECT(cursor.visible());
        cursor.request.x = request.x;
        cursor.request.y = request.y;
        return 0;
    }

    FakeKernel &kernel_;
    std::uint32_t enabled_ = 0;
    std::array<Buffer, 128> buffers_{};

public:
    const FakeKernel::Grant &grant_of(const Buffer &buffer) const
    {
        return kernel_.grants[static_cast<std::size_t>(buffer.created.gref_directory) - 1];
    }
};

} // namespace transom::test
