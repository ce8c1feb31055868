// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The ioctls that came before atomic KMS. OUTPUT n is crtc n with connector n.

#include <array>

#include "tests/clients/kms/session.hpp"

namespace transom::kms {
namespace {

std::uint32_t crtc_of(Session &session, const Command &command)
{
    return session.card().object("crtc" + command.word(1));
}

std::string show(Session &session, const Command &command)
{
    Card &card = session.card();
    const Buffer &buffer = session.buffer(command.word(2));
    const std::string size = std::to_string(buffer.width()) + "x" + std::to_string(buffer.height());
    drmModeModeInfo mode =
        card.mode("connector" + command.word(1), command.text_option("mode", size));
    std::uint32_t connector = card.object("connector" + command.word(1));

    require(drmModeSetCrtc(card.fd(), crtc_of(session, command), buffer.id(),
                           command.option("x", 0), command.option("y", 0), &connector, 1, &mode),
            "set a CRTC");
    return {};
}

std::string switch_off(Session &session, const Command &command)
{
    require(drmModeSetCrtc(session.card().fd(), crtc_of(session, command), 0, 0, 0, nullptr, 0,
                           nullptr),
            "switch a CRTC off");
    return {};
}

std::string flip(Session &session, const Command &command)
{
    require(drmModePageFlip(session.card().fd(), crtc_of(session, command),
                            session.buffer(command.word(2)).id(), DRM_MODE_PAGE_FLIP_EVENT,
                            nullptr),
            "flip");
    return command.has_word("nowait") ? "" : next_event(session.card(), default_timeout_ms);
}

std::string set_cursor(Session &session, const Command &command)
{
    const int fd = session.card().fd();
    if (command.word(2) == "none") {
        require(drmModeSetCursor(fd, crtc_of(session, command), 0, 0, 0), "hide the cursor");
        return {};
    }

    const Buffer &buffer = session.buffer(command.word(2));
    const auto hot = to_numbers(command.text_option("hot", "0,0"), ',', 2);
    require(drmModeSetCursor2(fd, crtc_of(session, command), buffer.handle(), buffer.width(),
                              buffer.height(), static_cast<int>(hot[0]), static_cast<int>(hot[1])),
            "set the cursor");
    return {};
}

std::string move_cursor(Session &session, const Command &command)
{
    require(drmModeMoveCursor(session.card().fd(), crtc_of(session, command),
                              static_cast<int>(command.number(2)),
                              static_cast<int>(command.number(3))),
            "move the cursor");
    return {};
}

std::string mark_dirty(Session &session, const Command &command)
{
    std::vector<drmModeClip> clips;
    for (std::size_t index = 2; index < command.word_count(); ++index) {
        const auto rect = to_numbers(command.word(index), ',', 4);
        clips.push_back({static_cast<std::uint16_t>(rect[0]), static_cast<std::uint16_t>(rect[1]),
                         static_cast<std::uint16_t>(rect[0] + rect[2]),
                         static_cast<std::uint16_t>(rect[1] + rect[3])});
    }
    require(drmModeDirtyFB(session.card().fd(), session.buffer(command.word(1)).id(), clips.data(),
                           clips.size()),
            "mark a framebuffer dirty");
    return {};
}

std::string wait_for_vblank(Session &session, const Command &command)
{
    drmVBlank vblank{};
    vblank.request.type = static_cast<drmVBlankSeqType>(
        DRM_VBLANK_RELATIVE | command.number(1) << DRM_VBLANK_HIGH_CRTC_SHIFT);
    vblank.request.sequence = command.option("count", 1);
    require(drmWaitVBlank(session.card().fd(), &vblank), "wait for a vblank");
    return std::to_string(vblank.reply.sequence) + " " +
           std::to_string(vblank.reply.tval_sec * 1'000'000'000LL +
                          vblank.reply.tval_usec * 1000LL);
}

std::string set_power(Session &session, const Command &command)
{
    Card &card = session.card();
    const std::uint32_t connector = card.object("connector" + command.word(1));
    require(
        drmModeConnectorSetProperty(card.fd(), connector, card.property(connector, "DPMS").id,
                                    command.word(2) == "on" ? DRM_MODE_DPMS_ON : DRM_MODE_DPMS_OFF),
        "set DPMS");
    return {};
}

constexpr std::array verbs{
    Verb{"show OUTPUT BUFFER [mode=MODE] [x=X] [y=Y]", show},
    Verb{"off OUTPUT", switch_off},
    Verb{"flip OUTPUT BUFFER [nowait] -> OUTPUT SEQUENCE NS", flip},
    Verb{"cursor OUTPUT BUFFER|none [hot=X,Y]", set_cursor},
    Verb{"move OUTPUT X Y", move_cursor},
    Verb{"dirty BUFFER [X,Y,W,H]...", mark_dirty},
    Verb{"vblank OUTPUT [count=N] -> SEQUENCE NS", wait_for_vblank},
    Verb{"dpms OUTPUT on|off", set_power},
};

} // namespace

std::span<const Verb> legacy_verbs()
{
    return verbs;
}

} // namespace transom::kms
