// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/xen/xen.h"
#include "kunit/harness/test.hpp"

using namespace transom;

namespace {

constexpr std::size_t words_per_page = 1024;
constexpr std::uint32_t directory_refs[] = {900, 901, 902};

bool allows(std::size_t held, std::size_t stranded, std::size_t grants, transom_xen_need need)
{
    const transom_xen_usage usage = {32768, held, stranded};
    return transom_xen_budget_allows(&usage, grants, need);
}

} // namespace

TEST(xen_directory, a_page_lists_1023_grants)
{
    EXPECT_EQ(transom_xen_directory_pages(0), 1);
    EXPECT_EQ(transom_xen_directory_pages(1023), 1);
    EXPECT_EQ(transom_xen_directory_pages(1024), 2);
    EXPECT_EQ(transom_xen_directory_pages(65536), 65);
}

TEST(xen_directory, a_backend_finds_every_grant_along_the_chain)
{
    const auto refs = test::make_array<std::uint32_t>(2050);
    const auto pages = test::make_array<std::uint32_t>(3 * words_per_page);
    for (std::uint32_t i = 0; i < refs.size(); i++)
        refs[i] = 1000 + i;

    transom_xen_directory_write(pages.data(), directory_refs, refs.data(), refs.size());
    std::uint32_t expected = 1000;
    for (std::uint32_t ref = 900; ref != 0;) {
        const auto page = pages.subspan((ref - 900) * words_per_page, words_per_page);
        for (std::size_t i = 1; i < words_per_page && page[i] != 0; i++)
            REQUIRE(page[i] == expected++);
        ref = page[0];
    }
    EXPECT_EQ(expected, 3050);
}

TEST(xen_directory, reading_ignores_the_links_and_refuses_a_hole)
{
    const auto refs = test::make_array<std::uint32_t>(1025);
    const auto pages = test::make_array<std::uint32_t>(2 * words_per_page);
    transom_xen_directory_write(pages.data(), directory_refs, nullptr, refs.size());
    EXPECT(pages[0] == 901 && pages[1] == 0 && pages[words_per_page] == 0);

    for (std::uint32_t i = 0; i < words_per_page + 2; i++)
        pages[i] = i;
    EXPECT(!transom_xen_directory_read(pages.data(), refs.data(), refs.size()));
    pages[words_per_page + 2] = 7;
    EXPECT(transom_xen_directory_read(pages.data(), refs.data(), refs.size()));
    EXPECT(refs[0] == 1 && refs[1022] == 1023 && refs[1023] == 1025 && refs[1024] == 7);
}

TEST(xen_budget, a_quarter_of_the_table_is_never_ours)
{
    EXPECT(allows(24000, 0, 576, TRANSOM_XEN_ESSENTIAL));
    EXPECT(!allows(24000, 0, 577, TRANSOM_XEN_ESSENTIAL));
    EXPECT(!allows(1, 0, SIZE_MAX, TRANSOM_XEN_ESSENTIAL));
}

TEST(xen_budget, optional_grants_stop_at_half)
{
    EXPECT(allows(16000, 0, 384, TRANSOM_XEN_OPTIONAL));
    EXPECT(!allows(16000, 0, 385, TRANSOM_XEN_OPTIONAL));
    EXPECT(!allows(20000, 0, 1, TRANSOM_XEN_OPTIONAL));
}

TEST(xen_budget, a_backend_that_never_unmaps_gets_no_more)
{
    EXPECT(allows(8192, 8192, 1, TRANSOM_XEN_ESSENTIAL));
    EXPECT(!allows(8193, 8193, 1, TRANSOM_XEN_ESSENTIAL));
}
