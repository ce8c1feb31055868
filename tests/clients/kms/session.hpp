// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What lasts from one command to the next, and the tables of commands.

#pragma once

#include <optional>

#include "tests/clients/kms/buffer.hpp"

namespace transom::kms {

constexpr std::int64_t default_timeout_ms = 60'000;

struct Fence {
    Descriptor sync_file;
    std::uint32_t vgem_fence = 0; // if it is ours to signal
};

struct Session {
    struct Assignment {
        std::uint32_t object;
        std::uint32_t property;
        std::uint64_t value;
    };

    // Opens the first card unless one is open.
    Card &card()
    {
        if (!open_card)
            open_card.emplace("any", Card::Api::atomic_with_writeback);
        return *open_card;
    }

    Buffer &buffer(const std::string &name) { return find_named(buffers, name); }

    std::optional<Card> open_card;
    std::map<std::string, Buffer> buffers;
    std::map<std::string, Fence> fences;
    Descriptor vgem;

    // For the next commit.
    std::vector<Assignment> assignments;
    std::vector<std::uint32_t> blobs;
};

struct Verb {
    std::string_view usage; // begins with its name
    std::string (*run)(Session &session, const Command &command);
};

std::span<const Verb> atomic_verbs();
std::span<const Verb> buffer_verbs();
std::span<const Verb> card_verbs();
std::span<const Verb> legacy_verbs();

// Waits for a flip event. Gives its CRTC's number, its sequence, and its time in nanoseconds.
std::string next_event(Card &card, std::int64_t milliseconds);

} // namespace transom::kms
