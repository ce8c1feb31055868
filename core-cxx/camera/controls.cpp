// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/controls.hpp"

#include <algorithm>

#include "core-cxx/xen/status.hpp"

namespace transom::camera {

namespace {

struct Kind {
    const char *name;
    std::uint32_t v4l2_id;
};

constexpr Kind kinds[Controls::count] = {
    {"brightness", 0x980900},
    {"contrast", 0x980901},
    {"saturation", 0x980902},
    {"hue", 0x980903},
};

constexpr std::uint8_t max_names = 16;

std::int32_t nearest_step(const Controls::Description &control, std::int64_t value)
{
    value = std::clamp<std::int64_t>(value, control.minimum, control.maximum);
    return static_cast<std::int32_t>(value - (value - control.minimum) % control.step);
}

} // namespace

const char *Controls::list(xen::Text names)
{
    const char *problem = nullptr;
    for (xen::Fields fields(names, ','); !xen::trim(names).empty() && !fields.done();) {
        if (names_ == max_names)
            return "it has more than 16 names";
        // A backend counts the names that we do not know, too.
        names_++;
        const xen::Text name = fields.next();
        unsigned index = 0;
        while (index < count && !xen::equal(name, xen::text_of(kinds[index].name)))
            index++;
        if (index < count)
            controls_[index].listed = true;
        else
            problem = "only brightness, contrast, saturation and hue are known";
    }
    return problem;
}

const Controls::Description *Controls::at(unsigned index) const
{
    return index < count && controls_[index].offered ? &controls_[index].description : nullptr;
}

void Controls::connect(bool backend_names_versions)
{
    enumerated_ = 0;
    in_flight_.reset();
    zeros_are_real_ = backend_names_versions;
    for (Control &control : controls_) {
        control.write_due = control.wanted.has_value();
        control.read_due = false;
    }
}

void Controls::keep_values()
{
    for (Control &control : controls_)
        control.kept = control.kept || control.known;
}

void Controls::write_later()
{
    for (Control &control : controls_) {
        if (!control.wanted)
            continue;
        control.description.value = nearest_step(control.description, *control.wanted);
        control.known = control.kept = true;
    }
}

void Controls::write(unsigned index, std::int32_t value)
{
    status_ = at(index) ? Errno::ok : Errno::einval;
    if (status_ == Errno::ok) {
        controls_[index].wanted = value;
        controls_[index].write_due = true;
    }
}

void Controls::read(unsigned index)
{
    status_ = at(index) ? Errno::ok : Errno::einval;
    if (status_ == Errno::ok)
        controls_[index].read_due = true;
}

Errno Controls::status() const
{
    for (const Control &control : controls_) {
        if (control.write_due || control.read_due)
            return Errno::eagain;
    }
    return in_flight_ || enumerated_ < names_ ? Errno::eagain : status_;
}

std::optional<Request> Controls::next_request()
{
    if (enumerated_ < names_)
        return request(Operation::ctrl_enum, enumerated_);

    // Brightness comes last, so that the others can show whether zeros mean anything.
    for (unsigned index = count; index-- > 0;) {
        Control &control = controls_[index];
        const auto type = static_cast<CtrlType>(index);
        if (control.write_due) {
            control.write_due = false;
            in_flight_ = index;
            written_ = nearest_step(control.description,
                                    control.wanted.value_or(control.description.value));
            return request(Operation::ctrl_set, CtrlValue{type, {}, written_});
        }
        if (control.read_due) {
            control.read_due = false;
            in_flight_ = index;
            return request(Operation::ctrl_get, type);
        }
    }
    return {};
}

void Controls::take(const Response &response)
{
    const Errno error = xen::errno_of(response.status);
    if (response.operation == Operation::ctrl_enum) {
        enumerated_++;
        if (error == Errno::ok)
            take_range(response.body.as<CtrlEnum>());
    } else if (in_flight_) {
        Control &control = controls_[*in_flight_];
        if (response.operation == Operation::ctrl_set)
            take_written(control, error);
        else if (error == Errno::ok)
            take_read(control, response.body.as<CtrlValue>());
        else
            status_ = error;
        in_flight_.reset();
    }
}

void Controls::take_range(const CtrlEnum &range)
{
    const auto index = static_cast<unsigned>(range.type);
    if (index >= count || !controls_[index].listed)
        return;
    const bool reads = !(range.flags & write_only);
    const bool writes = !(range.flags & read_only);
    if (range.min < INT32_MIN || range.max > INT32_MAX || range.min > range.max || range.step < 1 ||
        range.step > INT32_MAX || !(reads || writes)) {
        xen_->log(xen_, "ignoring the backend's %s control: its range or flags are impossible",
                  kinds[index].name);
        return;
    }

    Control &control = controls_[index];
    Description &description = control.description;
    description = {kinds[index].v4l2_id,
                   static_cast<std::int32_t>(range.min),
                   static_cast<std::int32_t>(range.max),
                   static_cast<std::int32_t>(range.step),
                   0,
                   description.value,
                   !writes,
                   !reads,
                   reads && (range.flags & is_volatile)};
    // V4L2 wants all of these on a step.
    description.maximum = nearest_step(description, range.max);
    description.default_value = nearest_step(description, range.def_val);
    description.value =
        control.known ? nearest_step(description, description.value) : description.default_value;

    control.offered = true;
    control.write_due = control.write_due || (control.kept && writes && !description.is_volatile);
    control.read_due = reads && !control.write_due;
    host_->changed(host_);
}

void Controls::take_written(Control &control, Errno error)
{
    if (!control.write_due)
        control.wanted.reset();
    if (error == Errno::ok) {
        control.description.value = written_;
        control.known = control.kept = true;
    } else {
        status_ = error;
        control.read_due = !control.description.write_only;
    }
    host_->changed(host_);
}

void Controls::take_read(Control &control, CtrlValue answer)
{
    if (static_cast<unsigned>(answer.type) != in_flight_) {
        zeros_are_real_ = false;
        return;
    }
    zeros_are_real_ = zeros_are_real_ || answer.type != CtrlType{} || answer.value != 0;
    if (zeros_are_real_)
        learn(control, answer.value);
}

bool Controls::take_change(CtrlValue change)
{
    const auto index = static_cast<unsigned>(change.type);
    if (!at(index) || at(index)->write_only)
        return false;
    // It crossed a request of ours, and only the backend knows which came last.
    if (in_flight_ == index)
        controls_[index].read_due = true;
    return learn(controls_[index], change.value);
}

bool Controls::learn(Control &control, std::int64_t value)
{
    // The kept value is about to replace this one.
    if (control.write_due)
        return false;
    const std::int32_t before = control.description.value;
    control.description.value = nearest_step(control.description, value);
    control.known = true;
    if (control.description.value == before)
        return false;
    host_->changed(host_);
    return true;
}

} // namespace transom::camera
