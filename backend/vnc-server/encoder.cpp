// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/encoder.hpp"

#include <algorithm>
#include <rfb/rfb.h>
// Unlike rfb.h, this header does not say that it is C.
extern "C" {
#include <rfb/rfbregion.h>
}

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

constexpr int bits_per_sample = 8;
constexpr int samples_per_pixel = 3;
constexpr int bytes_per_pixel = 4;

// The library insists on greeting a new client. It greets a socket pair instead.
rfbClientPtr new_client_after_handshake(rfbScreenInfoPtr screen, int socket)
{
    const auto ends = make_socket_pair();
    // Or it would wait for a WebSocket request.
    SocketStream(ends[0].get()).write("RFB ");
    rfbClientPtr client = rfbNewClient(screen, ends[1].get());
    if (!client)
        throw Error(EIO, "cannot start LibVNCServer");
    client->sock = socket;
    client->state = rfbClientRec::RFB_INITIALISATION_SHARED;
    return client;
}

// Collects each number of a SetEncodings that the library does not know.
void note_unknown_encodings(rfbClientPtr client, std::set<Encoding> &encodings)
{
    static rfbProtocolExtension extension{};
    extension.enablePseudoEncoding = [](rfbClientPtr, void **data, int number) -> rfbBool {
        static_cast<std::set<Encoding> *>(*data)->insert(static_cast<Encoding>(number));
        return TRUE;
    };
    rfbEnableExtension(client, &extension, &encodings);
}

} // namespace

Encoder::Encoder(int socket, const std::string &title, Size size)
{
    rfbLogEnable(FALSE);
    rfbScreenInfoPtr screen =
        rfbGetScreen(nullptr, nullptr, static_cast<int>(size.width), static_cast<int>(size.height),
                     bits_per_sample, samples_per_pixel, bytes_per_pixel);
    if (!screen)
        throw std::bad_alloc();
    screen->desktopName = title.c_str();
    screen->deferUpdateTime = 0;
    // Beyond this it would send their bounding box.
    screen->maxRectsPerUpdate = 4096;
    screen->cursor = nullptr;
    // A viewer that has only two-colour cursors is better served by drawing the cursor in.
    screen->dontConvertRichCursorToXCursor = TRUE;

    client_ = new_client_after_handshake(screen, socket);
    note_unknown_encodings(client_, extra_encodings_);
    use_xrgb8888();
    client_->format = screen->serverFormat;
    rfbSetTranslateFunction(client_);
    rfbProcessClientMessage(client_);
    if (client_->sock == RFB_INVALID_SOCKET)
        throw Disconnected();
}

// The library resets the format to XBGR with every new size.
void Encoder::use_xrgb8888()
{
    rfbPixelFormat &format = client_->screen->serverFormat;
    format.depth = 24;
    format.redShift = 16;
    format.greenShift = 8;
    format.blueShift = 0;
}

void Encoder::read_message(std::uint8_t type)
{
    if (type == rfbSetEncodings)
        extra_encodings_.clear();
    rfbProcessClientMessage(client_);
    client_->cursorWasChanged = FALSE;
    // These lists are the library's and not ours. LibVNCClient would forget that we take key codes.
    client_->enableSupportedMessages = client_->enableSupportedEncodings = FALSE;
    if (client_->sock != RFB_INVALID_SOCKET)
        return;
    if (type == rfbSetPixelFormat)
        throw Error(EPROTO, "its pixel format of ", client_->format.bitsPerPixel,
                    " bits is not supported");
    throw Disconnected();
}

// The library would keep an area of no width, and later divide by that.
void Encoder::request_update(const Rect &area, bool incremental)
{
    const int right = std::min(area.x + static_cast<int>(area.width), client_->screen->width);
    const int bottom = std::min(area.y + static_cast<int>(area.height), client_->screen->height);
    if (!incremental && client_->useExtDesktopSize)
        client_->newFBSizePending = TRUE;
    if (area.x >= right || area.y >= bottom)
        return;

    sraRegionPtr region = sraRgnCreateRect(area.x, area.y, right, bottom);
    sraRgnOr(client_->requestedRegion, region);
    if (!incremental)
        sraRgnOr(client_->modifiedRegion, region);
    sraRgnDestroy(region);
}

void Encoder::answer_resize(ResizeStatus status)
{
    client_->requestedDesktopSizeChange = rfbExtDesktopSize_ClientRequestedChange;
    client_->lastDesktopSizeChangeError = static_cast<int>(status);
    client_->newFBSizePending = TRUE;
}

bool Encoder::supports(Encoding encoding) const
{
    return encoding == Encoding::cursor ? client_->useRichCursorEncoding != 0
                                        : extra_encodings_.contains(encoding);
}

bool Encoder::can_resize() const
{
    return client_->useNewFBSize;
}

bool Encoder::wants_cursor_position() const
{
    return client_->enableCursorPosUpdates;
}

Size Encoder::size() const
{
    return {static_cast<std::uint32_t>(client_->screen->width),
            static_cast<std::uint32_t>(client_->screen->height)};
}

bool Encoder::update_requested() const
{
    return !sraRgnEmpty(client_->requestedRegion);
}

bool Encoder::update_pending() const
{
    return FB_UPDATE_PENDING(client_);
}

void Encoder::set_pixels(Size new_size, std::byte *pixels, const Region &damage)
{
    rfbScreenInfoPtr screen = client_->screen;
    screen->frameBuffer = reinterpret_cast<char *>(pixels);
    if (new_size != size()) {
        rfbNewFramebuffer(screen, screen->frameBuffer, static_cast<int>(new_size.width),
                          static_cast<int>(new_size.height), bits_per_sample, samples_per_pixel,
                          bytes_per_pixel);
        use_xrgb8888();
        rfbSetTranslateFunction(client_);
    }
    for (const Rect &rect : damage.rects())
        rfbMarkRectAsModified(screen, rect.x, rect.y, rect.x + static_cast<int>(rect.width),
                              rect.y + static_cast<int>(rect.height));
}

void Encoder::set_cursor_position(Point position)
{
    rfbScreenInfoPtr screen = client_->screen;
    const int x = std::clamp(position.x, 0, screen->width - 1);
    const int y = std::clamp(position.y, 0, screen->height - 1);
    if (x != screen->cursorX || y != screen->cursorY)
        client_->cursorWasMoved = TRUE;
    screen->cursorX = x;
    screen->cursorY = y;
}

// A new size goes in an update of its own, ahead of the pixels.
void Encoder::send_update()
{
    if (client_->useNewFBSize && client_->newFBSizePending)
        rfbUpdateClient(client_);
    rfbUpdateClient(client_);
    if (client_->sock == RFB_INVALID_SOCKET)
        throw Disconnected();
}

std::string Encoder::translate(Size size, std::vector<std::uint32_t> pixels) const
{
    std::string translated(pixels.size() * client_->format.bitsPerPixel / 8, '\0');
    if (!pixels.empty())
        client_->translateFn(client_->translateLookupTable, &client_->screen->serverFormat,
                             &client_->format, reinterpret_cast<char *>(pixels.data()),
                             translated.data(), static_cast<int>(size.width) * bytes_per_pixel,
                             static_cast<int>(size.width), static_cast<int>(size.height));
    return translated;
}

} // namespace transom::backend
