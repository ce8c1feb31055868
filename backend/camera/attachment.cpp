// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/attachment.hpp"

#include <algorithm>
#include <filesystem>
#include <set>
#include <thread>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/camera/source.hpp"

namespace transom::backend {

namespace {

constexpr const char *backends = "/local/domain/0/backend/" XENCAMERA_DRIVER_NAME;
constexpr const char *notes = "/local/domain/0/transom/cameras";
constexpr auto detach_timeout = 10s;
constexpr auto detach_poll = 20ms;

std::string backend_of(domid_t guest, std::uint32_t index)
{
    return text(backends, "/", guest, "/", index);
}

std::string frontend_of(domid_t guest, std::uint32_t index)
{
    return text("/local/domain/", guest, "/device/" XENCAMERA_DRIVER_NAME "/", index);
}

void append(std::string &list, const std::string &item)
{
    list += list.empty() ? item : "," + item;
}

// The nodes under formats/.
Toolstack::Nodes formats_of(const Source &source, const Attachment &attachment)
{
    const std::vector<std::string> wanted =
        attachment.formats.empty() ? std::vector<std::string>{} : split(attachment.formats, ',');
    std::set<std::string> offered;
    Toolstack::Nodes nodes;
    for (const CameraPicture picture : source.pictures()) {
        const auto label = format_label(picture.fourcc);
        if (!label)
            continue;
        offered.insert(*label);
        if (!wanted.empty() && std::ranges::count(wanted, *label) == 0)
            continue;
        std::string rates;
        for (const FrameRate rate : source.rates(picture))
            append(rates, text(rate.numerator, "/", rate.denominator));
        nodes[text(*label, "/", picture.width, "x", picture.height,
                   "/" XENCAMERA_FIELD_FRAME_RATES)] = rates;
    }

    std::string all;
    for (const std::string &label : offered)
        append(all, label);
    for (const std::string &label : wanted)
        if (!offered.contains(label))
            throw Error(EINVAL, attachment.source, " has no format ", quote(label), "; it has ",
                        all);
    if (nodes.empty())
        throw Error(ENODEV, attachment.source, " offers no format");
    return nodes;
}

std::string controls_of(const Source &source)
{
    std::string names;
    for (std::size_t type = 0; type < control_names.size(); type++)
        if (source.describe_control(type))
            append(names, control_names.at(type));
    return names;
}

// camera_be opens the device of this name under /dev.
std::string unique_id_of(const std::string &source)
{
    return source.starts_with("/dev/") ? source.substr(std::strlen("/dev/")) : source;
}

} // namespace

std::vector<std::uint32_t> Attachments::indexes(domid_t guest) const
{
    std::vector<std::uint32_t> found;
    for (const std::string &name : store_.children(text(backends, "/", guest)))
        if (const auto index = parse_number(name))
            found.push_back(*index);
    return found;
}

std::uint32_t Attachments::attach(domid_t guest, const Attachment &attachment,
                                  std::optional<std::uint32_t> index)
{
    EventLoop unused;
    const auto source = open_source(unused, attachment.source);
    const Toolstack::Nodes formats = formats_of(*source, attachment);
    const Toolstack::Nodes options{{XENCAMERA_FIELD_MAX_BUFFERS, text(attachment.max_buffers)},
                                   {XENCAMERA_FIELD_BE_ALLOC, attachment.be_alloc ? "1" : "0"},
                                   {XENCAMERA_FIELD_CONTROLS, controls_of(*source)}};
    const std::string initialising = text(XenbusStateInitialising);

    std::uint32_t chosen = 0;
    store_.atomically([&] {
        const auto taken = indexes(guest);
        for (chosen = index.value_or(0); std::ranges::count(taken, chosen) != 0; chosen++)
            if (index)
                throw Error(EEXIST, "guest ", guest, " has a camera ", chosen, " already");
        const std::string backend = backend_of(guest, chosen);
        const std::string frontend = frontend_of(guest, chosen);

        store_.make_directory(backend, 0, guest);
        store_.write(backend, options);
        store_.write(backend, {{source_node, attachment.source},
                               {"frontend", frontend},
                               {"frontend-id", text(guest)},
                               {"online", "1"},
                               {"state", initialising}});

        store_.remove(frontend);
        store_.make_directory(frontend, guest, 0);
        // These stay ours: there can be more of them than a guest may own.
        store_.make_directory(frontend + "/" XENCAMERA_FIELD_FORMATS, 0, guest);
        store_.write(frontend + "/" XENCAMERA_FIELD_FORMATS, formats);
        store_.write(frontend, options);
        store_.write(frontend, {{XENCAMERA_FIELD_UNIQUE_ID, unique_id_of(attachment.source)},
                                {"backend", backend},
                                {"backend-id", "0"},
                                {"state", initialising}});

        const std::string note = text(notes_of(guest), "/", chosen);
        store_.write(note, options);
        store_.write(note, {{source_node, attachment.source},
                            {XENCAMERA_FIELD_FORMATS, attachment.formats}});
    });
    return chosen;
}

bool Attachments::detach(domid_t guest, std::uint32_t index)
{
    const std::string backend = backend_of(guest, index);
    const std::string frontend = frontend_of(guest, index);
    store_.atomically([&] {
        store_.remove(text(notes_of(guest), "/", index));
        store_.write(backend, {{"online", "0"}, {"state", text(XenbusStateClosing)}});
    });

    const auto has_rings = [&] {
        const auto state = store_.read(frontend + "/state");
        return state == text(XenbusStateInitialised) || state == text(XenbusStateConnected);
    };
    const auto deadline = Clock::now() + detach_timeout;
    while (has_rings() && Clock::now() < deadline)
        std::this_thread::sleep_for(detach_poll);
    const bool closed = !has_rings();

    store_.atomically([&] {
        store_.remove(frontend);
        store_.remove(backend);
    });
    return closed;
}

void Attachments::follow_guests()
{
    for (const std::string &name : store_.children(backends)) {
        const auto guest = parse_number(name);
        if (guest && *guest < DOMID_FIRST_RESERVED && !store_.is_running(*guest))
            store_.remove(text(backends, "/", name));
    }

    for (const domid_t guest : store_.guests()) {
        const std::string directory = notes_of(guest);
        for (const std::string &name : store_.children(directory)) {
            const auto index = parse_number(name);
            if (!index || store_.read(backend_of(guest, *index)))
                continue;
            try {
                attach(guest, read_note(text(directory, "/", name)), index);
                log("guest ", guest, " is back, and has its camera ", name, " again");
            } catch (const Error &error) {
                log("cannot give guest ", guest, " its camera ", name, " back: ", error.what());
            }
        }
    }
}

std::string Attachments::notes_of(domid_t guest) const
{
    // It is /vm/UUID, and the guest cannot change it.
    const auto vm = store_.read(text("/local/domain/", guest, "/vm"));
    return text(notes, "/", vm ? std::filesystem::path(*vm).filename().string() : text(guest));
}

Attachment Attachments::read_note(const std::string &note) const
{
    const auto node = [&](const char *name) {
        return store_.read(text(note, "/", name)).value_or("");
    };
    return {node(source_node), node(XENCAMERA_FIELD_FORMATS),
            parse_number(node(XENCAMERA_FIELD_MAX_BUFFERS)).value_or(Attachment{}.max_buffers),
            node(XENCAMERA_FIELD_BE_ALLOC) == "1"};
}

} // namespace transom::backend
