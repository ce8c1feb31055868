// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A variant of plain structures as bytes: its index, then the structure. Every bit pattern of such
// a structure must be valid, so it has no bool and no enum.
#pragma once

#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

namespace transom::backend {

template <class... Messages>
std::string encode_packet(const std::variant<Messages...> &message)
{
    static_assert((std::has_unique_object_representations_v<Messages> && ...),
                  "padding would leak the sender's memory");
    std::string bytes(1, static_cast<char>(message.index()));
    std::visit(
        [&](const auto &body) {
            bytes.append(reinterpret_cast<const char *>(&body), sizeof(body));
        },
        message);
    return bytes;
}

// Nothing if the index or the length is wrong.
template <class Variant, std::size_t index = 0>
std::optional<Variant> decode_packet(std::string_view bytes)
{
    if constexpr (index == std::variant_size_v<Variant>) {
        return std::nullopt;
    } else {
        std::variant_alternative_t<index, Variant> body;
        if (bytes.size() != 1 + sizeof(body) || bytes[0] != index)
            return decode_packet<Variant, index + 1>(bytes);
        std::memcpy(&body, &bytes[1], sizeof(body));
        return body;
    }
}

} // namespace transom::backend
