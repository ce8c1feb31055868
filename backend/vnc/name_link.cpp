// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/name_link.hpp"

#include <filesystem>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "backend/base/error.hpp"
#include "backend/base/runtime_directory.hpp"

namespace transom::backend {
namespace {

std::string link_directory()
{
    return runtime_directory() + "/by-name";
}

// As in a URL, so two names never give one file. No slash is left, and nothing that a shell, ssh or
// a viewer would take for syntax.
std::string file_name_of(const std::string &name)
{
    const bool plain_utf8 = printable(name) == name;
    std::string escaped;
    for (const char character : name) {
        const auto byte = static_cast<unsigned char>(character);
        const bool punctuation = byte == '_' || (!escaped.empty() && (byte == '-' || byte == '.'));
        if (byte >= 0x80 ? plain_utf8 : std::isalnum(byte) || punctuation)
            escaped += character;
        else
            escaped += {'%', "0123456789ABCDEF"[byte >> 4], "0123456789ABCDEF"[byte & 0xf]};
    }
    return escaped;
}

} // namespace

NameLink::NameLink(const std::string &guest_name, const std::string &suffix,
                   const std::string &socket)
    : path_(text(link_directory(), "/", file_name_of(guest_name), suffix))
{
    if (path_.size() >= sizeof(sockaddr_un::sun_path))
        throw Error(ENAMETOOLONG, "with that name, the socket's path is longer than ",
                    sizeof(sockaddr_un::sun_path) - 1, " bytes");
    mkdir(link_directory().c_str(), S_IRWXU);
    if (symlink(text("../", socket).c_str(), path_.c_str()))
        throw_errno("cannot create ", path_);
}

NameLink::~NameLink()
{
    unlink(path_.c_str());
    rmdir(link_directory().c_str());
}

void NameLink::remove_stale()
{
    std::error_code ignored;
    for (const auto &entry : std::filesystem::directory_iterator(link_directory(), ignored))
        if (entry.is_symlink(ignored))
            std::filesystem::remove(entry, ignored);
}

} // namespace transom::backend
