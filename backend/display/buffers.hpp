// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/displif.hpp"
#include "backend/pixels/image.hpp"
#include "backend/xen/grants.hpp"

namespace transom::backend {

struct Framebuffer {
    Quota::Share share;
    std::uint64_t display_buffer;
    std::uint32_t format; // a DRM fourcc
    Size size;
    Image image;
};

// A device's display buffers and framebuffers, by cookie. Each refusal is an Error.
class Buffers : Pinned {
public:
    // `on_detach` sees each framebuffer that a request removes, while it can still be read.
    Buffers(Guest &guest, std::function<void(const Framebuffer &)> on_detach)
        : guest_(guest), on_detach_(std::move(on_detach))
    {
    }

    void create(const xendispl_dbuf_create_req &request);
    // Its framebuffers go with it.
    void destroy(std::uint64_t cookie);
    void attach(const xendispl_fb_attach_req &request);
    void detach(std::uint64_t cookie);

    [[nodiscard]] const Framebuffer &framebuffer(std::uint64_t cookie) const;

private:
    struct DisplayBuffer {
        Quota::Share share;
        std::unique_ptr<SharedPages> pages;
        std::span<std::byte> pixels;
        std::uint64_t stride; // 0 if the frontend gave no geometry
    };

    Guest &guest_;
    std::function<void(const Framebuffer &)> on_detach_;
    std::map<std::uint64_t, DisplayBuffer> display_buffers_;
    std::map<std::uint64_t, Framebuffer> framebuffers_;
};

} // namespace transom::backend
