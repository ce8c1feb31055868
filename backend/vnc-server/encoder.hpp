// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <set>

#include "backend/pixels/region.hpp"
#include "backend/vnc-server/encodings.hpp"

struct _rfbClientRec; // NOLINT(bugprone-reserved-identifier): LibVNCServer's name

namespace transom::backend {

// All that is left to LibVNCServer: pixel formats, encodings, pending areas and the size of the
// desktop, for one viewer. There is one in a process, and it lives until that ends.
class Encoder : Pinned {
public:
    // Sends ServerInit. The viewer has done the handshake. The title must outlive the encoder.
    Encoder(int socket, const std::string &title, Size size);

    // Reads a SetPixelFormat or a SetEncodings.
    void read_message(std::uint8_t type);
    void request_update(const Rect &area, bool incremental);
    // Tells the viewer how its SetDesktopSize went, with the next update.
    enum class ResizeStatus { done = 0, invalid = 3, forwarded = 4 };
    void answer_resize(ResizeStatus status);

    [[nodiscard]] bool supports(Encoding encoding) const;
    [[nodiscard]] bool can_resize() const;
    [[nodiscard]] bool wants_cursor_position() const;
    [[nodiscard]] Size size() const;
    [[nodiscard]] bool update_requested() const;
    [[nodiscard]] bool update_pending() const;

    // The pixels are XRGB8888 without padding, and are read only within send_update().
    void set_pixels(Size size, std::byte *pixels, const Region &damage);
    void set_cursor_position(Point position);
    // Sends what is both requested and pending, if anything.
    void send_update();

    // To the viewer's pixel format.
    [[nodiscard]] std::string translate(Size size, std::vector<std::uint32_t> pixels) const;

private:
    void use_xrgb8888();

    _rfbClientRec *client_;
    std::set<Encoding> extra_encodings_;
};

} // namespace transom::backend
