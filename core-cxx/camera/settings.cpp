// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/settings.hpp"

#include "core-cxx/xen/status.hpp"

namespace transom::camera {

void Settings::choose_picture(Picture wanted)
{
    chosen_picture_ = catalog_->nearest(wanted);
    recheck();
}

void Settings::choose_rate(Fraction wanted)
{
    chosen_rate_ = catalog_->nearest_rate(picture_, is_valid(wanted) ? wanted : format_.rate);
    recheck();
}

void Settings::recheck()
{
    step_ = Step::get_config;
    awaiting_ = false;
}

void Settings::abandon_choice()
{
    if (!chosen_picture_ && !chosen_rate_)
        return;
    chosen_picture_.reset();
    chosen_rate_.reset();
    recheck();
}

std::optional<Request> Settings::next_request()
{
    awaiting_ = step_ != Step::done;
    switch (step_) {
    case Step::get_config:
    case Step::get_rate:
        return request(Operation::config_get);
    case Step::set_config:
        return request(Operation::config_set, chosen_picture_.value_or(picture_));
    case Step::get_layout:
        return request(Operation::buf_get_layout);
    case Step::set_rate:
        return request(Operation::frame_rate_set, chosen_rate_.value_or(format_.rate));
    case Step::done:
        break;
    }
    return {};
}

void Settings::take(const Response &response)
{
    // The round began again while this was on its way.
    if (!awaiting_)
        return;

    Errno error = xen::errno_of(response.status);
    if (step_ == Step::set_rate) {
        // Whatever the answer, user space is told the rate that it really gets.
        step_ = Step::get_rate;
        return;
    }
    if (error != Errno::ok && step_ == Step::get_config) {
        // A backend need not have a configuration before it is given one.
        if (!known_)
            chosen_picture_ = catalog_->first();
        step_ = Step::set_config;
        return;
    }

    if (error != Errno::ok)
        error = log_once(error, "the backend refused %s: %s", Protocol::name(response.operation),
                         xen::describe(error));
    else if (step_ == Step::get_layout)
        error = take_layout(response.body.as<Layout>());
    else
        error = take_config(response);
    if (error != Errno::eagain)
        end_round(error);
}

Errno Settings::take_config(const Response &response)
{
    config_ = response.body.as<Config>();
    const bool listed = !catalog_->rates(config_.picture).empty();
    if (step_ == Step::get_config && !known_)
        chosen_picture_ = listed ? config_.picture : catalog_->first();

    if (step_ == Step::get_config && config_.picture != chosen_picture_.value_or(picture_)) {
        step_ = Step::set_config;
        return Errno::eagain;
    }
    if (const char *const problem = check_config(config_))
        return log_once(Errno::eio, "the backend's configuration is unusable: %s", problem);
    if (!listed)
        return log_once(Errno::eio, "the backend's configuration is unusable: %s",
                        "XenStore does not list it");
    if (!chosen_picture_ && config_.picture != picture_)
        return log_once(Errno::ebusy, "%s", "the camera is in use with another format");
    step_ = after_config();
    return Errno::eagain;
}

Settings::Step Settings::after_config()
{
    const Fraction wanted =
        catalog_->nearest_rate(config_.picture, chosen_rate_.value_or(format_.rate));
    const bool differs = !is_valid(config_.rate) || !same(config_.rate, wanted);
    if (differs && step_ != Step::get_rate && (chosen_rate_ || rate_matters_)) {
        chosen_rate_ = wanted;
        return Step::set_rate;
    }
    // Some cameras cannot tell their rate.
    if (!is_valid(config_.rate))
        config_.rate = wanted;
    return Step::get_layout;
}

Errno Settings::take_layout(const Layout &layout)
{
    if (const char *const problem = check_layout(config_.picture, layout))
        return log_once(Errno::eio, "the backend's buffer layout is unusable: %s", problem);

    if (chosen_picture_) {
        picture_ = config_.picture;
        format_ = describe(config_, layout, host_->unpadded);
        known_ = true;
    } else if (!fits(format_, config_.picture, layout)) {
        return log_once(Errno::eio, "the backend's buffer layout is unusable: %s",
                        "its stride has changed");
    }
    layout_ = layout;
    format_.rate = config_.rate;
    rate_matters_ = rate_matters_ || chosen_rate_;
    last_logged_ = nullptr;
    return Errno::ok;
}

void Settings::end_round(Errno status)
{
    if (!known_) {
        picture_ = chosen_picture_.value_or(catalog_->first());
        format_ = guess({picture_, 0, 0, 0, 0, {}, {}});
        known_ = true;
    }
    chosen_picture_.reset();
    chosen_rate_.reset();
    status_ = status;
    step_ = Step::done;
}

void Settings::try_picture(Picture wanted)
{
    to_validate_ = catalog_->nearest(wanted);
    tried_ = guess({*to_validate_, 0, 0, 0, 0, {}, {}});
}

std::optional<Request> Settings::next_validation() const
{
    if (!to_validate_)
        return {};
    return request(Operation::config_validate, *to_validate_);
}

void Settings::take_validation(const Response &response)
{
    const auto config = response.body.as<Config>();
    if (to_validate_ && response.status == 0 && !catalog_->rates(config.picture).empty())
        tried_ = guess(config);
    to_validate_.reset();
}

// The protocol gives the layout of the current format only.
Format Settings::guess(const Config &config) const
{
    if (known_ && config.picture == picture_)
        return format_;
    Format format = describe(config, guess_layout(config.picture), false);
    format.rate = catalog_->nearest_rate(config.picture, config.rate);
    return format;
}

// A stream that is waiting to go on tries again and again, which needs only one line.
Errno Settings::log_once(Errno error, const char *format, const char *first, const char *second)
{
    if (last_logged_ != first)
        xen_->log(xen_, format, first, second);
    last_logged_ = first;
    return error;
}

} // namespace transom::camera
