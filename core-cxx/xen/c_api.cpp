// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <new>

#include "core-cxx/xen/page_directory.hpp"
#include "core-cxx/xen/ring.hpp"
#include "core-cxx/xen/xenbus.hpp"

using namespace transom;
using namespace transom::xen;

static_assert(sizeof(Handshake) <= sizeof(transom_xenbus));
static_assert(alignof(Handshake) <= alignof(transom_xenbus));

static Handshake &handshake(transom_xenbus *bus)
{
    return *std::launder(reinterpret_cast<Handshake *>(bus));
}

void transom_xenbus_init(transom_xenbus *bus, transom_xen_host *host, unsigned int version)
{
    new (bus) Handshake(*host, version);
}

void transom_xenbus_backend_changed(transom_xenbus *bus, uint32_t state, bool online)
{
    handshake(bus).backend_changed(BusState{state}, online);
}

void transom_xenbus_fail(transom_xenbus *bus)
{
    handshake(bus).fail();
}

bool transom_xenbus_next(transom_xenbus *bus, uint64_t now, transom_xenbus_step *step)
{
    const auto next = handshake(bus).next(now);
    if (next)
        *step = {next->action, static_cast<uint32_t>(next->state), next->state_is_new};
    return next.has_value();
}

uint64_t transom_xenbus_deadline(transom_xenbus *bus)
{
    return handshake(bus).deadline();
}

int transom_xenbus_choose_version(transom_xenbus *bus, const char *versions, const char **problem)
{
    const auto version = handshake(bus).choose_version(versions);
    *problem = version.problem;
    return version.number ? static_cast<int>(*version.number) : to_c(version.number.error());
}

bool transom_xenbus_offer_ended(transom_xenbus *bus, int error)
{
    return handshake(bus).offer_ended(error);
}

void transom_xen_prepare_ring(void *page)
{
    prepare_ring({page, page_size});
}

size_t transom_xen_directory_pages(size_t grants)
{
    return PageDirectory::pages_for(grants);
}

void transom_xen_directory_write(void *directory, const uint32_t *directory_refs,
                                 const uint32_t *refs, size_t grants)
{
    const PageDirectory pages(directory, grants);
    pages.chain({directory_refs, PageDirectory::pages_for(grants)});
    if (refs)
        pages.write({refs, grants});
}

bool transom_xen_directory_read(void *directory, uint32_t *refs, size_t grants)
{
    return PageDirectory(directory, grants).read({refs, grants});
}
