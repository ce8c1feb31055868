// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/features.hpp"

namespace transom::display {

void FeatureNegotiation::connect(std::uint32_t offered)
{
    requested_ = skip_next_ ? 0 : offered;
    sent_ = skip_next_ = false;
    session_.features = 0;
    session_.features_known = requested_ == 0;
}

void FeatureNegotiation::advance(Channel &channel, Milliseconds now)
{
    if (!session_.features_known && !sent_)
        sent_ = channel.send(request_of(SetFeatures{requested_}), nullptr, now);
}

// A refusal is how a backend without the extension answers, so it is neither logged nor counted.
void FeatureNegotiation::take_reply(const Displif::Response &response)
{
    session_.features = response.status == 0 ? response.features() & requested_ : 0;
    session_.features_known = true;
}

} // namespace transom::display
