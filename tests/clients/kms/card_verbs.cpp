// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Opening a card, and asking what it has.

#include <array>
#include <cstdio>

#include "tests/clients/kms/session.hpp"

namespace transom::kms {
namespace {

std::string close_card(Session &session, const Command &)
{
    session.buffers.clear();
    session.assignments.clear();
    session.blobs.clear();
    session.open_card.reset();
    return {};
}

std::string open_named(Session &session, const Command &command)
{
    auto api = Card::Api::atomic_with_writeback;
    if (command.has_word("legacy"))
        api = Card::Api::legacy;
    if (command.has_word("no-writeback"))
        api = Card::Api::atomic;

    close_card(session, command);
    const Card &card = session.open_card.emplace(command.word(1), api);
    return owned(drmGetVersion(card.fd()), drmFreeVersion, "get the version")->name;
}

std::string list_objects(Session &session, const Command &)
{
    std::string reply;
    for (const auto &[name, id] : session.card().objects())
        reply += name + "=" + std::to_string(id) + " ";
    return reply;
}

std::string list_modes(Session &session, const Command &command)
{
    Card &card = session.card();
    const auto connector = owned(drmModeGetConnector(card.fd(), card.object(command.word(1))),
                                 drmModeFreeConnector, "probe a connector");

    std::string reply = connector->connection == DRM_MODE_CONNECTED ? "connected" : "disconnected";
    for (const drmModeModeInfo &mode : std::span(connector->modes, connector->count_modes)) {
        const std::uint64_t pixels = std::uint64_t{mode.htotal} * mode.vtotal;
        const std::uint64_t rate = command.has_word("millihertz")
                                       ? (mode.clock * 1'000'000ULL + pixels / 2) / pixels
                                       : mode.vrefresh;
        reply += " " + std::to_string(mode.hdisplay) + "x" + std::to_string(mode.vdisplay) + "@" +
                 std::to_string(rate) + ((mode.type & DRM_MODE_TYPE_PREFERRED) ? "*" : "");
    }
    return reply;
}

std::string list_properties(Session &session, const Command &command)
{
    std::string reply;
    for (const auto &[name, value] :
         session.card().values(session.card().object(command.word(1)))) {
        for (const char letter : name)
            reply += letter == ' ' ? '+' : letter;
        reply += "=" + std::to_string(static_cast<std::int64_t>(value)) + " ";
    }
    return reply;
}

std::string read_blob(Session &session, const Command &command)
{
    Card &card = session.card();
    auto values = card.values(card.object(command.word(1)));
    const auto blob = owned(drmModeGetPropertyBlob(card.fd(), find_named(values, command.word(2))),
                            drmModeFreePropertyBlob, "get a blob");

    std::string reply;
    for (const unsigned char byte :
         std::span(static_cast<unsigned char *>(blob->data), blob->length))
        reply += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
    return reply;
}

std::string read_capability(Session &session, const Command &command)
{
    std::uint64_t value = 0;
    require(drmGetCap(session.card().fd(), command.number(1), &value), "get a capability");
    return std::to_string(value);
}

std::string read_event(Session &session, const Command &command)
{
    return next_event(session.card(), command.option("timeout", default_timeout_ms));
}

constexpr std::array verbs{
    Verb{"open any|DRIVER|PATH [legacy|no-writeback] -> DRIVER", open_named},
    Verb{"close", close_card},
    Verb{"objects -> NAME=ID...", list_objects},
    Verb{"modes CONNECTOR [millihertz] -> STATUS WxH@RATE[*]...", list_modes},
    Verb{"properties OBJECT -> NAME=VALUE...", list_properties},
    Verb{"blob OBJECT PROPERTY -> HEX", read_blob},
    Verb{"capability NUMBER -> VALUE", read_capability},
    Verb{"event [timeout=MS] -> OUTPUT SEQUENCE NS", read_event},
};

} // namespace

std::string next_event(Card &card, std::int64_t milliseconds)
{
    await(card.fd(), milliseconds, "wait for an event");
    drm_event_vblank event{};
    require(static_cast<int>(read(card.fd(), &event, sizeof(event))), "read an event");

    int output = 0;
    while (card.object("crtc" + std::to_string(output)) != event.crtc_id)
        ++output;
    return std::to_string(output) + " " + std::to_string(event.sequence) + " " +
           std::to_string(event.tv_sec * 1'000'000'000LL + event.tv_usec * 1000LL);
}

std::span<const Verb> card_verbs()
{
    return verbs;
}

} // namespace transom::kms
