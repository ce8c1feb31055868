// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/credentials.hpp"

#include <fstream>
#include <sys/stat.h>

#include "backend/base/error.hpp"
#include "backend/vnc/password_file.hpp"

namespace transom::backend {

Options VncCredentials::options()
{
    return {
        text_option("vnc-password-file", "FILE", "ask TCP viewers for its first line",
                    password_file),
        text_option("vnc-tls-key", "FILE", "the private key for TCP viewers, in PEM", key_file),
        text_option("vnc-tls-cert", "FILE", "its certificate, in PEM", certificate_file),
    };
}

Words VncCredentials::helper_arguments() const
{
    return {"--tls-key", key_file, "--tls-cert", certificate_file};
}

bool VncCredentials::given() const
{
    return !password_file.empty() || !key_file.empty() || !certificate_file.empty();
}

void VncCredentials::check() const
{
    for (const std::string &path : {password_file, key_file, certificate_file}) {
        if (path.empty())
            throw Error(EINVAL, "give --vnc-password-file, --vnc-tls-key and --vnc-tls-cert "
                                "together: a password is never sent in the clear");
        if (!std::ifstream(path))
            throw_errno("cannot read ", quote(path));
    }
    struct stat status = {};
    if (stat(password_file.c_str(), &status) == 0 && (status.st_mode & S_IRWXO))
        throw Error(EPERM, "every user can open ", quote(password_file),
                    "; protect it with `chmod 600`");
    static_cast<void>(read_password());
}

std::string VncCredentials::read_password() const
{
    return read_password_file(password_file);
}

} // namespace transom::backend
