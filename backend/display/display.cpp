// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/display.hpp"

#include <algorithm>

#include "backend/xen/page_directory.hpp"

namespace transom::backend {
namespace {

constexpr std::size_t most_connectors = 32;

} // namespace

const std::map<std::uint8_t, std::string> &display_operations()
{
    static const std::map<std::uint8_t, std::string> names{
        {XENDISPL_OP_DBUF_CREATE, "DBUF_CREATE"}, {XENDISPL_OP_DBUF_DESTROY, "DBUF_DESTROY"},
        {XENDISPL_OP_FB_ATTACH, "FB_ATTACH"},     {XENDISPL_OP_FB_DETACH, "FB_DETACH"},
        {XENDISPL_OP_SET_CONFIG, "SET_CONFIG"},   {XENDISPL_OP_PG_FLIP, "PG_FLIP"},
        {XENDISPL_OP_GET_EDID, "GET_EDID"},       {XENDISPL_OP_SET_FEATURES, "SET_FEATURES"},
        {XENDISPL_OP_SET_CURSOR, "SET_CURSOR"},   {XENDISPL_OP_MOVE_CURSOR, "MOVE_CURSOR"}};
    return names;
}

std::string display_operation_name(std::uint8_t operation)
{
    const auto found = display_operations().find(operation);
    return found == display_operations().end() ? "UNKNOWN" : found->second;
}

Display::Connector::Connector(Display &display, std::uint32_t position)
    : index(position), screen(display.screen(position)),
      requests(display, screen.nodes(),
               [this, &display](const xendispl_req &request) { display.serve(*this, request); }),
      events(display, screen.nodes())
{
}

std::vector<Output> Display::outputs() const
{
    std::vector<Output> all;
    all.reserve(heads_.size());
    for (const auto &[screen, endpoints] : heads_) {
        Words addresses;
        for (const auto &endpoint : endpoints)
            std::ranges::copy(endpoint->addresses(), std::back_inserter(addresses));
        all.push_back({screen.unique_id(), screen.on() ? screen.mode().name() : "", addresses});
    }
    return all;
}

void Display::publish()
{
    backend().write(XENDISPL_FIELD_BE_VERSIONS, "1,2");
    DisplifExtension::publish(backend());
    // Now, so that a viewer can watch the guest boot.
    find_screens();
}

void Display::find_screens()
{
    std::size_t count = 0;
    while (count < most_connectors && frontend().at(text(count)).find(XENDISPL_FIELD_RESOLUTION))
        count++;

    while (heads_.size() > count)
        heads_.pop_back();
    while (heads_.size() < count)
        offer_screen(heads_.emplace_back(*this, heads_.size()));
}

void Display::offer_screen(Head &head)
{
    for (const auto &service : services_) {
        try {
            if (auto endpoint = service->offer(head.screen))
                head.endpoints.push_back(std::move(endpoint));
        } catch (const Error &error) {
            log("connector ", head.screen.connector(), " cannot be viewed: ", error.what());
        }
    }
}

// Linux's own driver writes no version, and yet uses version 2's data_ofs.
void Display::read_version()
{
    const std::string version = frontend().find(XENDISPL_FIELD_FE_VERSION).value_or("2");
    if (version != "1" && version != "2")
        throw Error(EINVAL, frontend().path(XENDISPL_FIELD_FE_VERSION), " is ", quote(version),
                    ", which is neither 1 nor 2");
    version_2_ = version == "2";
}

void Display::connect()
{
    read_version();
    may_allocate_ = frontend().find(XENDISPL_FIELD_BE_ALLOC) == "1";
    find_screens();
    if (heads_.empty())
        throw Error(ENOENT, frontend().path("0/" XENDISPL_FIELD_RESOLUTION), " is missing");

    buffers_.emplace(guest(), [this](const Framebuffer &framebuffer) {
        for (Head &head : heads_)
            head.screen.forget(framebuffer);
    });
    // A frontend may drive fewer connectors than it was given.
    connectors_.emplace_back(*this, 0);
    for (std::uint32_t i = 1; i < heads_.size(); i++)
        if (screen(i).nodes().find(XENDISPL_FIELD_REQ_RING_REF))
            connectors_.emplace_back(*this, i);
}

void Display::disconnect()
{
    connectors_.clear();
    for (Head &head : heads_) {
        head.screen.hide_cursor();
        head.screen.turn_off();
    }
    extension_ = {};
    buffers_.reset();
}

void Display::serve(Connector &connector, const xendispl_req &request)
{
    const xendispl_resp response = response_to(connector, request);
    connector.requests.respond(response);
    // There is no scanout to wait for: the previous framebuffer is free already.
    if (request.operation == XENDISPL_OP_PG_FLIP && response.status == 0)
        connector.events.send(flip_event(request.op.pg_flip.fb_cookie));
}

xendispl_resp Display::response_to(Connector &connector, const xendispl_req &request)
{
    xendispl_resp response;
    std::memset(&response, 0, sizeof(response));
    response.id = request.id;
    response.operation = request.operation;
    response.status = attempt(display_operation_name(request.operation),
                              [&] { execute(connector, request, response); });
    return response;
}

xendispl_evt Display::flip_event(std::uint64_t framebuffer)
{
    xendispl_evt event;
    std::memset(&event, 0, sizeof(event));
    event.type = XENDISPL_EVT_PG_FLIP;
    event.op.pg_flip.fb_cookie = framebuffer;
    return event;
}

void Display::execute(Connector &connector, const xendispl_req &request, xendispl_resp &response)
{
    switch (request.operation) {
    case XENDISPL_OP_DBUF_CREATE:
        return create_buffer(request.op.dbuf_create);
    case XENDISPL_OP_DBUF_DESTROY:
        return buffers_->destroy(request.op.dbuf_destroy.dbuf_cookie);
    case XENDISPL_OP_FB_ATTACH:
        return buffers_->attach(request.op.fb_attach);
    case XENDISPL_OP_FB_DETACH:
        return buffers_->detach(request.op.fb_detach.fb_cookie);
    case XENDISPL_OP_SET_CONFIG:
        return configure(connector.screen, request.op.set_config);
    case XENDISPL_OP_PG_FLIP:
        return connector.screen.flip(buffers_->framebuffer(request.op.pg_flip.fb_cookie),
                                     extension_.damage(request, connector.screen.mode()));
    case XENDISPL_OP_GET_EDID:
        response.op.get_edid.edid_sz = send_edid(connector, request.op.get_edid);
        return;
    case XENDISPL_OP_SET_FEATURES:
        return extension_.set_features(request, response);
    case XENDISPL_OP_SET_CURSOR:
        return extension_.set_cursor(request, *buffers_, connector.screen);
    case XENDISPL_OP_MOVE_CURSOR:
        return extension_.move_cursor(request, connector.screen);
    default:
        throw Error(EOPNOTSUPP, "there is no operation ", hex(request.operation));
    }
}

void Display::create_buffer(xendispl_dbuf_create_req request)
{
    if (!version_2_)
        request.data_ofs = 0;
    if ((request.flags & XENDISPL_DBUF_FLG_REQ_ALLOC) && !may_allocate_)
        throw Error(EINVAL, "the backend is asked to allocate, but be-alloc is not 1");
    buffers_->create(request);
}

void Display::configure(Screen &screen, const xendispl_set_config_req &config)
{
    if (config.fb_cookie)
        screen.turn_on(config, buffers_->framebuffer(config.fb_cookie));
    else
        screen.turn_off();
}

Edid Display::edid(const Connector &connector)
{
    return make_edid(connector.screen.resolution(), connector.screen.refresh_hz(),
                     index() * most_connectors + connector.index + 1);
}

std::uint32_t Display::send_edid(const Connector &connector, const xendispl_get_edid_req &request)
{
    if (!version_2_)
        throw Error(EOPNOTSUPP, "the frontend chose version 1");
    if (request.buffer_sz < XENDISPL_EDID_MAX_SIZE)
        throw Error(EINVAL, "the buffer has ", request.buffer_sz, " bytes, not ",
                    XENDISPL_EDID_MAX_SIZE);
    const Edid blocks = edid(connector);
    const auto pages =
        map_buffer(guest(), request.gref_directory, XENDISPL_EDID_MAX_SIZE, Access::read_write);
    std::copy(blocks.begin(), blocks.end(), pages->as<std::uint8_t>());
    return blocks.size();
}

Options DisplayKind::options()
{
    Options all;
    for (const auto &service : services_)
        std::ranges::copy(service->options(), std::back_inserter(all));
    return all;
}

void DisplayKind::check_options()
{
    for (const auto &service : services_)
        service->check_options();
}

std::shared_ptr<void> DisplayKind::start(Host &host)
{
    auto contexts = std::make_shared<std::vector<std::shared_ptr<void>>>();
    for (const auto &service : services_)
        contexts->push_back(service->start(host));
    return contexts;
}

} // namespace transom::backend
