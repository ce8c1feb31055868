// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/password_file.hpp"

#include <fstream>
#include <iconv.h>

#include "backend/base/error.hpp"
#include "backend/vnc/helper_protocol.hpp"

namespace transom::backend {
namespace {

// Stops at the first malformed character, and leaves a NUL in its place.
std::string from_utf16(std::string raw)
{
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if (reinterpret_cast<std::intptr_t>(converter) == -1)
        throw_errno("cannot convert from UTF-16");
    std::string converted(2 * raw.size() + 1, '\0');
    char *in = raw.data();
    char *out = converted.data();
    std::size_t in_left = raw.size();
    std::size_t out_left = converted.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    converted.resize(converted.size() - out_left + (in_left ? 1 : 0));
    return converted;
}

} // namespace

std::string read_password_file(const std::string &path)
{
    std::ifstream file(path, std::ios::binary);
    std::string contents(4 * longest_password, '\0');
    if (!file || file.read(contents.data(), std::ssize(contents)).bad())
        throw_errno("cannot read ", quote(path));
    contents.resize(file.gcount());

    if (contents.starts_with("\xff\xfe") || contents.starts_with("\xfe\xff"))
        contents = from_utf16(contents);
    else if (contents.starts_with("\xef\xbb\xbf"))
        contents.erase(0, 3);

    std::string password = contents.substr(0, contents.find_first_of("\r\n"));
    if (password.find('\0') != std::string::npos)
        throw Error(EINVAL, "the first line of ", quote(path), " is not text; save it as UTF-8");
    if (password.empty())
        throw Error(EINVAL, "the first line of ", quote(path), " is empty; put the password there");
    if (password.size() > longest_password)
        throw Error(EINVAL, "the first line of ", quote(path), " is longer than ", longest_password,
                    " bytes");
    return password;
}

} // namespace transom::backend
