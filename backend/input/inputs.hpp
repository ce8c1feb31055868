// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen_service.hpp"
#include "backend/input/input.hpp"

namespace transom::backend {

// All guests' vkb devices, and which screens each of them belongs to.
class Inputs : Pinned {
public:
    // A screen's place among those that share its pointer.
    struct Row {
        std::int32_t offset;
        Size size;
    };

    std::unique_ptr<DeviceKind> make_device_kind();
    // Through it, the screens become known.
    std::unique_ptr<ScreenService> make_screen_service();

    // In order of index.
    [[nodiscard]] std::vector<Input *> of(const Guest &guest) const;
    // Of those that have the part: the one with the connector's unique id, or else the guest's
    // first, or null.
    [[nodiscard]] Input *with_keyboard(const Screen &screen) const;
    [[nodiscard]] Input *with_pointer(const Screen &screen) const;
    [[nodiscard]] Input *with_touchscreen(const Screen &screen) const;
    // The guest is taken to put the screens that are on side by side, in order, aligned at the
    // top. `size` stands for this screen's own.
    [[nodiscard]] Row row_of(const Screen &screen, Size size) const;

private:
    class Kind;
    class Listing;

    struct KnownScreen {
        const Screen *screen;
        std::string unique_id;
    };
    using ScreenKey = std::tuple<domid_t, std::uint32_t, std::uint32_t>;

    static ScreenKey key_of(const Screen &screen);
    template <class Part>
    Input *find(const Screen &screen, Part *(Input::*part)()) const;

    std::map<std::pair<domid_t, std::uint32_t>, Input *> devices_;
    std::map<ScreenKey, KnownScreen> screens_;
};

} // namespace transom::backend
