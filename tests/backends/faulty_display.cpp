// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tests/backends/faulty_display.hpp"

#include <fstream>
#include <sys/mman.h>

#include "tests/backends/displ_be.hpp"
#include "tests/backends/fault_injector.hpp"

namespace transom::backend {
namespace {

Words operation_names()
{
    Words names;
    for (const auto &[code, name] : display_operations())
        names.push_back(name);
    return names;
}

struct Faults {
    Switches habits{displ_be_habits()};
    Switches refused{operation_names()};
    Switches ignored{operation_names()};
    Switches protocol{protocol_fault_names()};
    Switches edid{{"missing", "corrupt", "oversize"}};
    std::string edid_file;
    bool version_1 = false;
    bool claim_all_features = false;
    bool keep_grants = false;
    std::uint32_t after = 0;
    std::uint32_t times = UINT32_MAX;
    std::uint32_t refusal = EINVAL;
};

class FaultyDisplay final : public DisplBe {
public:
    FaultyDisplay(DeviceAddress address, const ScreenServices &services, const Faults &faults)
        : DisplBe(faults.habits, std::move(address), services), faults_(faults),
          scramble_(loop(), [this] { scramble_state(); })
    {
    }

private:
    using DisplayFaultInjector =
        FaultInjector<xen_displif_back_ring, xendispl_event_page, xendispl_evt>;

    void publish() override
    {
        if (faults_.version_1 && !habit("no-versions"))
            backend().write(XENDISPL_FIELD_BE_VERSIONS, "1");
        else
            DisplBe::publish();
    }

    void connect() override
    {
        DisplBe::connect();
        if (faults_.keep_grants)
            keep({screen(0).nodes().number(XENDISPL_FIELD_REQ_RING_REF),
                  screen(0).nodes().number(XENDISPL_FIELD_EVT_RING_REF)});
    }

    void disconnect() override
    {
        injectors_.clear();
        DisplBe::disconnect();
    }

    void serve(Connector &connector, const xendispl_req &request) override
    {
        const std::string name = display_operation_name(request.operation);
        refusing_ = false;
        if (faults_.ignored[name] && is_due())
            return count("ignored");
        refusing_ = faults_.refused[name] && is_due();
        if (!misbehaves() || !is_due())
            return DisplBe::serve(connector, request);

        const xendispl_resp response = response_to(connector, request);
        if (request.operation == XENDISPL_OP_PG_FLIP)
            connector.events.send(flip_event(request.op.pg_flip.fb_cookie));
        injectors_
            .try_emplace(connector.index, faults_.protocol, *this, connector.screen.nodes(),
                         connector.requests, connector.events)
            .first->second.respond(response);
        if (faults_.protocol["random-states"] && !scramble_.running())
            scramble_.start();
    }

    void execute(Connector &connector, const xendispl_req &request,
                 xendispl_resp &response) override
    {
        if (refusing_)
            throw Error(static_cast<int>(faults_.refusal), "told to refuse");
        const bool creates = request.operation == XENDISPL_OP_DBUF_CREATE;
        const bool gets_edid = request.operation == XENDISPL_OP_GET_EDID;
        const auto &create = request.op.dbuf_create;
        if (faults_.version_1 && (gets_edid || (creates && create.data_ofs)))
            throw Error(EINVAL, "that is not in version 1");

        DisplBe::execute(connector, request, response);
        if (gets_edid && faults_.edid["oversize"])
            response.op.get_edid.edid_sz = UINT32_MAX;
        if (request.operation == XENDISPL_OP_SET_FEATURES && faults_.claim_all_features)
            std::memset(&response.op, 0xff, sizeof(xendispl_set_features_resp));
        if (creates && faults_.keep_grants && !create.flags)
            keep(read_directory(guest(), create.gref_directory, pages_for(create.buffer_sz)));
    }

    Edid edid(const Connector &connector) override
    {
        if (faults_.edid["missing"])
            return {};
        Edid blocks = faults_.edid_file.empty() ? DisplBe::edid(connector) : read_edid_file();
        if (faults_.edid["corrupt"])
            blocks.at(edid_block_size - 1) ^= 0xff;
        return blocks;
    }

    // For each request, so that a test can change it.
    [[nodiscard]] Edid read_edid_file() const
    {
        std::ifstream file(faults_.edid_file, std::ios::binary);
        Edid blocks(std::istreambuf_iterator<char>(file), {});
        if (!file || blocks.size() > XENDISPL_EDID_MAX_SIZE)
            throw Error(EINVAL, quote(faults_.edid_file), " is missing or too long");
        return blocks;
    }

    [[nodiscard]] bool misbehaves() const
    {
        const Words names = protocol_fault_names();
        return std::any_of(names.begin(), names.end(),
                           [this](const std::string &name) { return faults_.protocol[name]; });
    }

    bool is_due()
    {
        return chances_++ >= faults_.after && chances_ - faults_.after <= faults_.times;
    }

    // Only the end of the process unmaps these.
    void keep(Grants grants)
    {
        if (!xengnttab_map_domain_grant_refs(guest().host.grant_table.get(), grants.size(),
                                             guest().id, grants.data(), PROT_READ))
            throw_errno("cannot keep ", grants.size(), " grants");
        count("kept");
    }

    // The state machine sees these as somebody else's writes, and recovers after the last.
    void scramble_state()
    {
        constexpr std::array states{"2", "4", "5", "4", "0", "7", "3", "6", "1", "8", "-1", "x"};
        constexpr unsigned writes = 100;
        backend().write("state", states[(scrambles_ * 7 + scrambles_ / 5) % states.size()]);
        count("random states");
        if (++scrambles_ % writes)
            scramble_.start(5ms);
    }

    const Faults &faults_;
    std::map<std::uint32_t, DisplayFaultInjector> injectors_;
    std::uint64_t chances_ = 0;
    bool refusing_ = false;
    unsigned scrambles_ = 0;
    Timer scramble_;
};

class FaultyDisplayKind final : public DisplayKind {
public:
    using DisplayKind::DisplayKind;

    Options options() override
    {
        Options all = DisplayKind::options();
        all.insert(
            all.end(),
            {faults_.habits.option("habit", "displ_be's habits"),
             flag_option("version-1", "speak only version 1", faults_.version_1),
             flag_option("claim-all-features", "answer SET_FEATURES with every bit",
                         faults_.claim_all_features),
             faults_.edid.option("edid", "send a bad EDID"),
             text_option("edid-file", "FILE", "send this EDID", faults_.edid_file),
             faults_.refused.option("refuse", "refuse requests"),
             number_option("errno", "N", "what --refuse answers with (22)", faults_.refusal),
             faults_.ignored.option("ignore", "never answer requests"),
             faults_.protocol.option("misbehave", "break the protocol"),
             number_option("after", "N", "spare a device's first N such requests", faults_.after),
             number_option("times", "N", "and all but the next N", faults_.times),
             flag_option("keep-grants", "unmap nothing until the end", faults_.keep_grants)});
        return all;
    }

    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        return std::make_unique<FaultyDisplay>(std::move(address), services_, faults_);
    }

private:
    Faults faults_;
};

} // namespace

std::unique_ptr<DeviceKind> make_faulty_display_kind(ScreenServices services)
{
    return std::make_unique<FaultyDisplayKind>(std::move(services));
}

} // namespace transom::backend
