// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/server.hpp"

#include <drm_fourcc.h>
#include <pixman.h>
#include <sys/socket.h>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/base/socket.hpp"

namespace transom::backend {
namespace {

// Also how long a lone viewer has to give its password.
constexpr auto linger_time = 60s;

// Blocks, so that no key is lost while the daemon is busy.
void tell_daemon(const FromViewer &message)
{
    const std::string bytes = encode_packet(message);
    send(daemon_descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

// Takes as long wherever the first difference is.
bool same_secret(std::string_view secret, std::string_view guess)
{
    std::size_t difference = secret.size() ^ guess.size();
    for (std::size_t i = 0; i < guess.size(); i++)
        difference |= static_cast<unsigned char>(guess[i] ^ secret[i % secret.size()]);
    return difference == 0;
}

} // namespace

VncServer::VncServer(std::string title)
    : title_(std::move(title)), frames_(nvnc_fb_pool_new(0, 0, DRM_FORMAT_XRGB8888, 0)),
      unwatched_(loop_, [this] { finished_ = viewers_ == 0; })
{
    aml *library_loop = aml_new();
    if (!library_loop || !frames_)
        throw std::bad_alloc();
    aml_set_default(library_loop);
    watches_.emplace_back(loop_, aml_get_fd(library_loop), [library_loop] {
        aml_poll(library_loop, 0);
        aml_dispatch(library_loop);
    });
    watches_.emplace_back(loop_, daemon_descriptor, [this] { receive_frame(); });
}

VncServer &VncServer::of(const nvnc_client *client)
{
    return *static_cast<VncServer *>(nvnc_get_userdata(nvnc_client_get_server(client)));
}

void VncServer::listen(int listener, const VncCredentials &credentials)
{
    nvnc *server = open_server(listener);
    nvnc_display *display = nvnc_display_new(0, 0);
    if (!server || !display)
        throw Error(EIO, "cannot start neatvnc");
    nvnc_add_display(server, display);
    displays_.push_back(display);
    nvnc_set_userdata(server, this, nullptr);
    nvnc_set_name(server, title_.c_str());

    if (credentials.given()) {
        password_ = credentials.read_password();
        if (!require_password(server, credentials, check_password, this))
            throw Error(EINVAL, quote(credentials.key_file), " and ",
                        quote(credentials.certificate_file),
                        " are not a key and its certificate in PEM");
    }

    nvnc_set_new_client_fn(server, on_viewer_joined);
    nvnc_set_key_fn(server, [](nvnc_client *, std::uint32_t keysym, bool down) {
        tell_daemon(message::Key{keysym, 0, down});
    });
    nvnc_set_key_code_fn(server, [](nvnc_client *, std::uint32_t code, bool down) {
        tell_daemon(message::Key{0, code, down});
    });
    nvnc_set_pointer_fn(
        server, [](nvnc_client *, std::uint16_t x, std::uint16_t y, nvnc_button_mask buttons) {
            tell_daemon(message::Pointer{x, y, static_cast<std::uint32_t>(buttons)});
        });
    on_resize_request(server, on_resize);
    watches_.emplace_back(loop_, listener, [this] { expect_viewer(); });
}

void VncServer::run()
{
    // neatvnc turns viewers away until it has a frame.
    tell_daemon(message::Ready{});
    receive_frame();
    expect_viewer();
    while (!finished_)
        loop_.turn();
}

void VncServer::expect_viewer()
{
    unwatched_.start(linger_time);
}

bool VncServer::check_password(const char *, const char *password, void *context)
{
    const auto &self = *static_cast<VncServer *>(context);
    const bool right = same_secret(self.password_, password);
    if (!right)
        log(self.title_, ": a viewer gave a wrong password");
    return right;
}

void VncServer::on_viewer_joined(nvnc_client *client)
{
    of(client).viewers_++;
    nvnc_set_client_cleanup_fn(client, on_viewer_left);
}

void VncServer::on_viewer_left(nvnc_client *client)
{
    VncServer &self = of(client);
    self.viewers_--;
    self.finished_ = self.viewers_ == 0;
}

bool VncServer::on_resize(nvnc_client *, Size size)
{
    const message::RequestSize request{size};
    tell_daemon(request);
    return request.valid();
}

void VncServer::receive_frame()
{
    while (auto packet = receive_packet(daemon_descriptor)) {
        const auto received = decode_packet<ToViewer>(packet->bytes).value();
        if (const auto *picture = std::get_if<message::Picture>(&received)) {
            size_ = picture->size;
            picture_ = std::move(packet->attachment);
        } else if (std::holds_alternative<message::Frame>(received)) {
            show(size_, picture_);
            return tell_daemon(message::Ready{});
        }
    }
    finished_ = true;
}

// displif reports no damage. neatvnc finds it, by comparing hashes of the tiles of each frame.
void VncServer::show(Size size, const Fd &picture)
{
    nvnc_fb_pool_resize(frames_, size.width, size.height, DRM_FORMAT_XRGB8888, size.width);
    nvnc_fb *frame = nvnc_fb_pool_acquire(frames_);
    if (!frame)
        return log(title_, ": no memory for a frame of ", size.name());
    void *pixels = nvnc_fb_get_addr(frame);
    if (!picture || pread(picture.get(), pixels, size.picture_bytes(), 0) < 0)
        std::memset(pixels, 0, size.picture_bytes());

    pixman_region16_t everything;
    pixman_region_init_rect(&everything, 0, 0, size.width, size.height);
    for (nvnc_display *display : displays_)
        nvnc_display_feed_buffer(display, frame, &everything);
    pixman_region_fini(&everything);
    nvnc_fb_unref(frame);
}

} // namespace transom::backend
