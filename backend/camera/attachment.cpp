// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/attachment.hpp"

#include <algorithm>
#include <filesystem>
#include <set>
#include <thread>

#include "backend/base/error.hpp"
#include "backend/camera/open_source.hpp"

namespace transom::backend {

namespace {

constexpr const char *backends = "/local/domain/0/backend/" XENCAMERA_DRIVER_NAME;
constexpr const char *notes = "/local/domain/0/transom/cameras";
// Not in cameraif: what programs in the guest call the camera. V4L2 has room for 31 bytes.
constexpr const char *name_node = "name";
constexpr std::size_t max_name_length = 31;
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

std::set<std::uint32_t> Attachments::numbers_in(const std::string &directory) const
{
    std::set<std::uint32_t> numbers;
    for (const std::string &name : store_.children(directory))
        if (const auto number = parse_number(name))
            numbers.insert(*number);
    return numbers;
}

std::set<std::uint32_t> Attachments::indexes(domid_t guest) const
{
    std::set<std::uint32_t> found = numbers_in(text(backends, "/", guest));
    found.merge(numbers_in(notes_of(guest)));
    return found;
}

Attachments::Description Attachments::describe_source(const Attachment &attachment)
{
    EventLoop unused;
    const auto source = open_source(unused, attachment.source);
    return {source->name(), controls_of(*source), formats_of(*source, attachment)};
}

std::uint32_t Attachments::attach(domid_t guest, const Attachment &attachment,
                                  std::optional<std::uint32_t> index)
{
    const Description description = describe_source(attachment);
    std::uint32_t chosen = 0;
    store_.atomically([&] {
        // A camera that is only waited for can be replaced, by naming its index.
        if (index && store_.read(backend_of(guest, *index)))
            throw Error(EEXIST, "guest ", guest, " has a camera ", *index, " already");
        const auto taken = indexes(guest);
        for (chosen = index.value_or(0); !index && taken.contains(chosen);)
            chosen++;
        write_nodes(guest, chosen, attachment, description);
    });
    return chosen;
}

bool Attachments::reattach(domid_t guest, std::uint32_t index)
{
    const auto attachment = read_note(guest, index);
    if (!attachment)
        return false;
    const Description description = describe_source(*attachment);
    bool still_waiting = false;
    store_.atomically([&] {
        still_waiting =
            read_note(guest, index) == attachment && !store_.read(backend_of(guest, index));
        if (still_waiting)
            write_nodes(guest, index, *attachment, description);
    });
    return still_waiting;
}

// Programs list cameras by name, and two of one model have the same.
std::string Attachments::distinct_name(domid_t guest, std::uint32_t index,
                                       const std::string &name) const
{
    for (const std::uint32_t other : indexes(guest)) {
        if (store_.read(text(backend_of(guest, other), "/", name_node)) == name) {
            const std::string suffix = text(" (", index, ")");
            return name.substr(0, max_name_length - suffix.size()) + suffix;
        }
    }
    return name;
}

void Attachments::write_nodes(domid_t guest, std::uint32_t index, const Attachment &attachment,
                              const Description &description)
{
    const std::string backend = backend_of(guest, index);
    const std::string frontend = frontend_of(guest, index);
    const Toolstack::Nodes options{{XENCAMERA_FIELD_MAX_BUFFERS, text(attachment.max_buffers)},
                                   {XENCAMERA_FIELD_BE_ALLOC, attachment.be_alloc ? "1" : "0"},
                                   {XENCAMERA_FIELD_CONTROLS, description.controls}};
    const Toolstack::Nodes both_ends{{name_node, distinct_name(guest, index, description.name)},
                                     {"state", text(XenbusStateInitialising)}};

    store_.make_directory(backend, 0, guest);
    store_.write(backend, options);
    store_.write(backend, {{source_node, attachment.source},
                           {"frontend", frontend},
                           {"frontend-id", text(guest)},
                           {"online", "1"}});
    store_.write(backend, both_ends);

    store_.remove(frontend);
    store_.make_directory(frontend, guest, 0);
    // These stay ours: there can be more of them than a guest may own.
    store_.make_directory(frontend + "/" XENCAMERA_FIELD_FORMATS, 0, guest);
    store_.write(frontend + "/" XENCAMERA_FIELD_FORMATS, description.formats);
    store_.write(frontend, options);
    store_.write(frontend, {{XENCAMERA_FIELD_UNIQUE_ID, unique_id_of(attachment.source)},
                            {"backend", backend},
                            {"backend-id", "0"}});
    store_.write(frontend, both_ends);

    const std::string note = text(notes_of(guest), "/", index);
    store_.write(note, options);
    store_.write(note,
                 {{source_node, attachment.source}, {XENCAMERA_FIELD_FORMATS, attachment.formats}});
}

bool Attachments::detach(domid_t guest, std::uint32_t index)
{
    const std::string backend = backend_of(guest, index);
    const std::string frontend = frontend_of(guest, index);
    store_.atomically([&] {
        store_.remove(text(notes_of(guest), "/", index));
        if (store_.read(backend))
            store_.write(backend, {{"online", "0"}, {"state", text(XenbusStateClosing)}});
        else
            // A restored guest keeps the device that it waits for, until it sees this removed.
            store_.make_directory(frontend, 0, guest);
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

void Attachments::remove_stale_backends()
{
    for (const std::uint32_t guest : numbers_in(backends))
        if (guest < DOMID_FIRST_RESERVED && !store_.is_running(guest))
            store_.remove(text(backends, "/", guest));
}

std::vector<std::pair<domid_t, std::uint32_t>> Attachments::waiting() const
{
    std::vector<std::pair<domid_t, std::uint32_t>> found;
    for (const domid_t guest : store_.guests())
        for (const std::uint32_t index : numbers_in(notes_of(guest)))
            if (!store_.read(backend_of(guest, index)))
                found.emplace_back(guest, index);
    return found;
}

std::string Attachments::notes_of(domid_t guest) const
{
    // It is /vm/UUID, and the guest cannot change it.
    const auto vm = store_.read(text("/local/domain/", guest, "/vm"));
    return text(notes, "/", vm ? std::filesystem::path(*vm).filename().string() : text(guest));
}

std::optional<Attachment> Attachments::read_note(domid_t guest, std::uint32_t index) const
{
    const std::string note = text(notes_of(guest), "/", index);
    if (!store_.read(note))
        return std::nullopt;
    const auto node = [&](const char *name) {
        return store_.read(text(note, "/", name)).value_or("");
    };
    return Attachment{
        node(source_node), node(XENCAMERA_FIELD_FORMATS),
        parse_number(node(XENCAMERA_FIELD_MAX_BUFFERS)).value_or(Attachment{}.max_buffers),
        node(XENCAMERA_FIELD_BE_ALLOC) == "1"};
}

} // namespace transom::backend
