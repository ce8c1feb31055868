// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <memory>

#include "backend/base/error.hpp"
#include "backend/base/pinned.hpp"

namespace transom::backend {

// A limited amount of something. It must outlive its shares.
class Quota : Pinned {
    struct Release {
        std::size_t amount;
        void operator()(Quota *quota) const { quota->used_ -= amount; }
    };

public:
    using Share = std::unique_ptr<Quota, Release>;

    // `unit` completes "the limit of 5 ...".
    Quota(std::size_t limit, std::string unit) : limit_(limit), unit_(std::move(unit)) {}

    // Throws ENOMEM past the limit.
    [[nodiscard]] Share take(std::size_t amount = 1)
    {
        Share share;
        retake(share, amount);
        return share;
    }

    // Changes a share's amount. Past the limit it throws, and the share stays as it was.
    void retake(Share &share, std::size_t amount)
    {
        const std::size_t others = used_ - (share ? share.get_deleter().amount : 0);
        if (amount > limit_ - others)
            throw Error(ENOMEM, amount, " more on top of ", others, " would pass the limit of ",
                        limit_, " ", unit_);
        share = Share(this, {amount});
        used_ += amount;
    }

    [[nodiscard]] std::size_t used() const { return used_; }

private:
    std::size_t limit_;
    std::size_t used_ = 0;
    std::string unit_;
};

} // namespace transom::backend
