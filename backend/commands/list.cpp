// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <array>
#include <nlohmann/json.hpp>

#include "backend/commands/commands.hpp"
#include "backend/xen/bus.hpp"

namespace transom::backend {
namespace {

using Json = nlohmann::ordered_json;
using Row = std::array<std::string, 7>;

std::string noun_of(const Bus &bus, const Device &device)
{
    for (const auto &kind : bus.kinds())
        if (kind->type() == device.type())
            return kind->noun();
    return device.type();
}

Json describe(const Bus &bus, const Device &device)
{
    Json outputs = Json::array();
    for (const Output &output : device.outputs())
        outputs.push_back({{"index", outputs.size()},
                           {"unique_id", output.unique_id},
                           {"mode", output.mode.empty() ? Json() : Json(output.mode)},
                           {"addresses", output.addresses}});
    return {{"kind", noun_of(bus, device)},
            {"index", device.index()},
            {"state", state_name(device.state())},
            {"outputs", outputs},
            {"counters", device.counters()}};
}

std::string as_json(const Bus &bus)
{
    Json guests = Json::array();
    for (const Guest *guest : bus.guests()) {
        Json devices = Json::array();
        for (const Device *device : bus.devices(*guest))
            devices.push_back(describe(bus, *device));
        guests.push_back({{"id", guest->id},
                          {"name", guest->name()},
                          {"mapped_pages", guest->mapped_pages.used()},
                          {"allocated_pages", guest->allocated_pages.used()},
                          {"devices", devices}});
    }
    return Json{{"guests", guests}}.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

// Quoted unless it is one plain word, so that no text can pass for another column.
std::string cell(const std::string &raw)
{
    if (raw.empty())
        return "-";
    const std::string quoted = quote(raw);
    return quoted == '"' + raw + '"' && raw.find(' ') == std::string::npos ? raw : quoted;
}

void add_rows(std::vector<Row> &rows, const Bus &bus, const Device &device)
{
    const auto add = [&](const std::string &label, const std::string &mode,
                         const std::string &addresses) {
        rows.push_back({cell(device.guest().name()), text(device.guest().id),
                        text(noun_of(bus, device), "/", device.index()), state_name(device.state()),
                        label, mode, addresses});
    };
    const std::vector<Output> outputs = device.outputs();
    if (outputs.empty())
        add("-", "-", "-");
    for (std::size_t i = 0; i < outputs.size(); i++) {
        std::string addresses;
        for (const std::string &address : outputs[i].addresses)
            addresses += text(addresses.empty() ? "" : " ", cell(address));
        add(text(i, ":", cell(outputs[i].unique_id)),
            outputs[i].mode.empty() ? "off" : printable(outputs[i].mode),
            addresses.empty() ? "-" : addresses);
    }
}

std::string as_table(const Bus &bus)
{
    std::vector<Row> rows{{"GUEST", "ID", "DEVICE", "STATE", "OUTPUT", "MODE", "ADDRESS"}};
    for (const Guest *guest : bus.guests())
        for (const Device *device : bus.devices(*guest))
            add_rows(rows, bus, *device);

    std::array<std::size_t, std::tuple_size_v<Row>> widths{};
    for (const Row &row : rows)
        for (std::size_t column = 0; column < row.size(); column++)
            widths[column] = std::max(widths[column], row[column].size());

    std::string table;
    for (const Row &row : rows) {
        for (std::size_t column = 0; column + 1 < row.size(); column++)
            table += row[column] + std::string(widths[column] - row[column].size() + 2, ' ');
        table += row.back() + "\n";
    }
    return table;
}

class List final : public Command {
public:
    [[nodiscard]] Help help() const override
    {
        return {"list",
                {},
                "Show the guests, their devices, and where to connect a viewer.",
                {"transom list", "transom list --json | jq '.guests[].name'"}};
    }

    Options options() override { return {flag_option("json", "print JSON, with counters", json_)}; }

    void run(const Words &) override
    {
        const Reply reply = ask_daemon({"list", json_ ? "json" : "table"});
        const auto bytes = reply.contents->bytes();
        print({reinterpret_cast<const char *>(bytes.data()), bytes.size()});
    }

    Reply answer(Bus &bus, const Words &question) const override
    {
        const std::string listing = question.at(0) == "json" ? as_json(bus) : as_table(bus);
        return Reply::with_contents("", std::as_bytes(std::span(listing)));
    }

private:
    bool json_ = false;
};

} // namespace

std::unique_ptr<Command> make_list_command()
{
    return std::make_unique<List>();
}

} // namespace transom::backend
