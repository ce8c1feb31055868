// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <algorithm>
#include <set>

#include "backend/base/error.hpp"
#include "backend/base/options.hpp"

namespace transom::backend {

// A repeatable option that turns on some of a list of names.
class Switches {
public:
    explicit Switches(Words known) : known_(std::move(known)) {}

    Option option(std::string name, const std::string &help)
    {
        std::string names;
        for (const std::string &known : known_)
            names += " " + known;
        return {std::move(name), "NAME,...", text(help, ": all", names),
                [this](const std::string &chosen) { choose(chosen); }};
    }

    // Throws on a name that is not in the list, so a misspelt switch cannot stay off unnoticed.
    [[nodiscard]] bool operator[](const std::string &name) const
    {
        check(name);
        return chosen_.contains(name);
    }

private:
    void check(const std::string &name) const
    {
        if (std::find(known_.begin(), known_.end(), name) == known_.end())
            throw Error(EINVAL, "there is no switch ", quote(name));
    }

    void choose(const std::string &names)
    {
        for (const std::string &name : names == "all" ? known_ : split(names, ',')) {
            check(name);
            chosen_.insert(name);
        }
    }

    Words known_;
    std::set<std::string> chosen_;
};

} // namespace transom::backend
