// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <map>

#include "backend/camera/converter.hpp"
#include "backend/camera/frame_pacer.hpp"

namespace transom::backend {

// A source and the guests that use it. It runs in the mode that serves them all best, and each gets
// its own format and rate. It streams only while one of them does, and is open only while it has
// any.
class SharedCamera : Pinned {
public:
    class Client {
    public:
        // None may throw, or wait for the guest.
        // Asked before a frame is converted. Saying no is missing that frame.
        virtual bool wants_frame() = 0;
        virtual void on_frame(const FrameWriter &write, std::uint32_t sequence) = 0;
        virtual void on_control(std::uint8_t type, std::int64_t value) = 0;

    protected:
        ~Client() = default;
    };

    using Opener = std::function<std::unique_ptr<Source>(Source::Callbacks)>;

    // A change of mode interrupts every guest, so one that only saves work waits this long.
    static constexpr auto step_down_delay = 5s;

    SharedCamera(EventLoop &loop, Opener open, Clock::duration delay = step_down_delay);

    void join(Client &client) { clients_[&client] = {}; }
    void leave(Client &client);

    // Opens it if need be, so a camera that has failed can recover.
    Source &source();

    // What a client that wants these would get. While the camera streams, a format that cannot be
    // converted leaves no choice.
    CameraFormat format_for(CameraPicture wanted);
    FrameRate rate_for(CameraPicture picture, FrameRate wanted);

    // Throws EBUSY unless frames can come in exactly this format.
    void start(Client &client, const CameraFormat &format, FrameRate rate);
    void stop(Client &client);
    // A stream ends by itself if the source is lost.
    [[nodiscard]] bool streams_to(Client &client) const;

    void set_control(const Client &author, std::uint8_t type, std::int64_t value);

private:
    struct Stream {
        CameraFormat format;
        FrameRate rate;
        FramePacer pacer;
    };

    struct ClientState {
        std::optional<Stream> stream;
        std::uint32_t sequence = 0;
    };

    struct Capture {
        CameraMode asked;
        Source::Started got;
        std::optional<std::uint32_t> last_sequence;
    };

    [[nodiscard]] std::vector<CameraMode> wanted_modes() const;
    [[nodiscard]] CameraMode best_mode();
    void change_mode(CameraMode mode);
    void step_down();
    void capture_in(CameraMode mode);
    void distribute(const CameraFrame &frame);
    void announce(const Client *author, std::uint8_t type, std::int64_t value);
    void lose(const std::string &cause);

    Opener open_;
    std::unique_ptr<Source> source_;
    std::map<Client *, ClientState> clients_;
    std::optional<Capture> capture_;
    FrameConverter converter_;
    Clock::duration step_down_delay_;
    Timer step_down_;
};

} // namespace transom::backend
