// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-kms/viewer.hpp"

#include "backend/base/log.hpp"

namespace transom::backend {

KmsViewer::KmsViewer(const ViewSettings &settings, const Fd &broker, Fd lease,
                     const std::string &connector)
    : monitor_(std::move(lease)), client_(broker, settings.wait), udev_(udev_new(), udev_unref),
      uevents_(udev_monitor_new_from_netlink(udev_.get(), "udev"), udev_monitor_unref),
      retry_timer_(loop_, fatal_on_error([this] { connect(); }))
{
    if (!uevents_ ||
        udev_monitor_filter_add_match_subsystem_devtype(uevents_.get(), "drm", nullptr) ||
        udev_monitor_enable_receiving(uevents_.get()))
        throw_errno("cannot watch for monitors");
    watch(udev_monitor_get_fd(uevents_.get()), [this] { on_uevent(); });
    watch(broker.get(), [this] { done_ = true; });
    watch(monitor_.fd(), [this] {
        if (monitor_.finish_flip())
            ask_for_frame();
    });

    if (settings.no_input)
        return;
    // With the keyboard grabbed, Ctrl+C would not reach a terminal on this host.
    const Callback quit = [this] { done_ = true; };
    input_.emplace(udev_.get(), broker, connector, sender_, isatty(STDIN_FILENO) ? quit : nullptr);
    watch(input_->fd(), [this] { input_->dispatch(); });
}

void KmsViewer::run()
{
    start_over();
    if (input_)
        input_->dispatch();
    while (!done_)
        loop_.turn();
    if (failure_)
        std::rethrow_exception(failure_);
}

Callback KmsViewer::fatal_on_error(Callback callback)
{
    return [this, callback = std::move(callback)] {
        try {
            callback();
        } catch (const std::exception &) {
            failure_ = std::current_exception();
            done_ = true;
        }
    };
}

void KmsViewer::watch(int fd, Callback on_readable)
{
    watches_.emplace_back(loop_, fd, fatal_on_error(std::move(on_readable)));
}

void KmsViewer::start_over()
{
    session_watch_.reset();
    retry_timer_.stop();
    client_.disconnect();
    shown_cursor_.reset();
    if (!monitor_.reset())
        return log("waiting: the monitor is unplugged");
    sender_.set_frame_size(monitor_.size());
    connect();
}

void KmsViewer::connect()
{
    if (!client_.connect())
        return retry_timer_.start(ViewClient::retry_interval);
    session_watch_.emplace(loop_, client_.fd(), fatal_on_error([this] { show_frame(); }));
    for (std::size_t index = 0; index < message::Scanout::most; index++) {
        const DumbBuffer &buffer = monitor_.buffer(index);
        client_.send(message::Scanout{monitor_.size(), buffer.pitch()},
                     buffer.export_writable().get());
    }
    client_.send(message::RequestSize{monitor_.size(), monitor_.refresh_hz()});
    ask_for_frame();
}

void KmsViewer::ask_for_frame()
{
    client_.send(message::Draw{monitor_.back_buffer(), monitor_.cursor_plane()});
}

void KmsViewer::show_frame()
{
    const auto update = client_.receive_frame();
    if (!update)
        return start_over();

    show_cursor(update->new_cursor_image);
    if (update->damage.empty())
        ask_for_frame();
    else
        monitor_.flip(update->damage);
}

void KmsViewer::show_cursor(bool new_image)
{
    const Cursor &cursor = client_.cursor();
    if (!cursor.visible) {
        shown_cursor_.reset();
        return monitor_.set_cursor(nullptr);
    }
    const Rect area = cursor.area_at(client_.placement(monitor_.size()).to_frame(cursor.position));
    if (area != shown_cursor_)
        monitor_.move_cursor({area.x, area.y});
    if (new_image || !shown_cursor_)
        monitor_.set_cursor(&cursor.image);
    shown_cursor_ = area;
}

void KmsViewer::on_uevent()
{
    udev_device_unref(udev_monitor_receive_device(uevents_.get()));
    if (monitor_.has_changed())
        start_over();
}

} // namespace transom::backend
