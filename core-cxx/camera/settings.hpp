// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/base/result.hpp"
#include "core-cxx/camera/catalog.hpp"
#include "core-cxx/camera/format.hpp"

namespace transom::camera {

// The format and frame rate that user space has, and the requests that bring a backend to them.
// It reads before it sets anything, because camera_be may honour only the first attempt.
class Settings {
public:
    Settings(xen::Host &xen, const transom_camera_host &host, const Catalog &catalog)
        : xen_(&xen), host_(&host), catalog_(&catalog)
    {
    }

    // Whether a round has ended yet, and so there is a format.
    bool known() const { return known_; }
    const Format &format() const { return format_; }
    const Layout &layout() const { return layout_; }
    // Unlike the format's rate, this one is not the backend's to make up.
    Fraction listed_rate() const { return catalog_->nearest_rate(picture_, format_.rate); }

    // Each of these three starts a round of requests, which ends in a status.
    void choose_picture(Picture wanted);
    void choose_rate(Fraction wanted);
    // The backend is new, or other guests may have changed the camera.
    void recheck();
    // A stream runs at the present rate, so any later backend is to have it too.
    void keep_rate() { rate_matters_ = true; }
    // Goes back to what user space had before its last choice.
    void abandon_choice();
    // Errno::eagain during a round. After Errno::ok the layout fits the format.
    Errno status() const { return step_ == Step::done ? status_ : Errno::eagain; }

    std::optional<Request> next_request();
    void take(const Response &response);

    // TRY_FMT has a result at once, which the backend's answer then improves.
    void try_picture(Picture wanted);
    void end_validation() { to_validate_.reset(); }
    bool validating() const { return to_validate_.has_value(); }
    const Format &tried() const { return tried_; }
    std::optional<Request> next_validation() const;
    void take_validation(const Response &response);

private:
    enum class Step : std::uint8_t { get_config, set_config, get_layout, set_rate, get_rate, done };

    Errno take_config(const Response &response);
    Errno take_layout(const Layout &layout);
    Step after_config();
    void end_round(Errno status);
    Format guess(const Config &config) const;
    Errno log_once(Errno error, const char *format, const char *first, const char *second = "");

    xen::Host *xen_;
    const transom_camera_host *host_;
    const Catalog *catalog_;

    // User space's side. The picture has the backend's name for the format.
    Format format_{};
    Picture picture_{};
    bool known_ = false;
    bool rate_matters_ = false;
    std::optional<Picture> chosen_picture_;
    std::optional<Fraction> chosen_rate_;

    // The backend's side.
    Config config_{};
    Layout layout_{};
    Step step_ = Step::get_config;
    bool awaiting_ = false;
    Errno status_ = Errno::ok;
    const char *last_logged_ = nullptr;

    std::optional<Picture> to_validate_;
    Format tried_{};
};

} // namespace transom::camera
