// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/inputs.hpp"

namespace transom::backend {

class Inputs::Kind final : public DeviceKind {
public:
    explicit Kind(Inputs &inputs) : inputs_(inputs) {}

    [[nodiscard]] std::string type() const override { return Input::backend_type; }
    [[nodiscard]] std::string noun() const override { return "input"; }

    Options options() override
    {
        return {{"keyboard-layout", "[GUEST=]LAYOUT",
                 "the layout that all guests use, or that one: de, fr(bepo)",
                 [this](const std::string &value) { add_layout(value); }}};
    }

    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        const std::pair key(address.guest->id, address.index);
        const std::string layout = layout_of(*address.guest);
        auto input = std::make_unique<Input>(std::move(address), layout,
                                             [&all = inputs_.devices_, key] { all.erase(key); });
        inputs_.devices_[key] = input.get();
        return input;
    }

private:
    void add_layout(const std::string &value)
    {
        const std::size_t equals = value.rfind('=');
        const bool for_all = equals == std::string::npos;
        layouts_[for_all ? "" : value.substr(0, equals)] =
            Layout::named(for_all ? value : value.substr(equals + 1)).name();
    }

    // As with xl, digits are an id and anything else is a name.
    [[nodiscard]] std::string layout_of(const Guest &guest) const
    {
        const std::string name = guest.name();
        const std::string any_guest;
        for (const std::string &key : {text(guest.id), parse_number(name) ? "" : name, any_guest})
            if (const auto found = layouts_.find(key); found != layouts_.end())
                return found->second;
        return "";
    }

    Inputs &inputs_;
    std::map<std::string, std::string> layouts_; // by guest; the empty key is for all others
};

class Inputs::Listing final : public ScreenEndpoint {
public:
    Listing(Inputs &inputs, const Screen &screen) : inputs_(inputs), key_(key_of(screen))
    {
        inputs_.screens_[key_] = {&screen, screen.unique_id()};
    }
    ~Listing() override { inputs_.screens_.erase(key_); }

    [[nodiscard]] Words addresses() const override { return {}; }

private:
    Inputs &inputs_;
    ScreenKey key_;
};

std::unique_ptr<DeviceKind> Inputs::make_device_kind()
{
    return std::make_unique<Kind>(*this);
}

std::unique_ptr<ScreenService> Inputs::make_screen_service()
{
    return std::make_unique<PlainScreenService<Listing, Inputs>>(*this);
}

Inputs::ScreenKey Inputs::key_of(const Screen &screen)
{
    return {screen.display().guest().id, screen.display().index(), screen.connector()};
}

std::vector<Input *> Inputs::of(const Guest &guest) const
{
    std::vector<Input *> found;
    for (auto entry = devices_.lower_bound({guest.id, 0});
         entry != devices_.end() && entry->first.first == guest.id; ++entry)
        found.push_back(entry->second);
    return found;
}

template <class Part>
Input *Inputs::find(const Screen &screen, Part *(Input::*part)()) const
{
    const auto known = screens_.find(key_of(screen));
    Input *first = nullptr;
    for (Input *input : of(screen.display().guest())) {
        if (!(input->*part)())
            continue;
        if (known != screens_.end() && input->unique_id() == known->second.unique_id)
            return input;
        first = first ? first : input;
    }
    return first;
}

Input *Inputs::with_keyboard(const Screen &screen) const
{
    return find(screen, &Input::keyboard);
}

Input *Inputs::with_pointer(const Screen &screen) const
{
    return find(screen, &Input::pointer);
}

Input *Inputs::with_touchscreen(const Screen &screen) const
{
    return find(screen, &Input::touchscreen);
}

Inputs::Row Inputs::row_of(const Screen &screen, Size size) const
{
    const domid_t guest = screen.display().guest().id;
    const Input *pointer = with_pointer(screen);
    Row row{0, size};
    for (auto entry = screens_.lower_bound({guest, 0, 0});
         entry != screens_.end() && std::get<0>(entry->first) == guest; ++entry) {
        const Screen &other = *entry->second.screen;
        if (&other == &screen || !other.on() || with_pointer(other) != pointer)
            continue;
        if (entry->first < key_of(screen))
            row.offset += static_cast<std::int32_t>(other.mode().width);
        row.size = {row.size.width + other.mode().width,
                    std::max(row.size.height, other.mode().height)};
    }
    return row;
}

} // namespace transom::backend
