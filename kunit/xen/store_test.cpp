// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <initializer_list>

#include "core-cxx/xen/status.hpp"
#include "core-cxx/xen/store.hpp"
#include "kunit/harness/test.hpp"

using namespace transom;
using namespace transom::xen;

TEST(xen_store, numbers_are_plain_decimal)
{
    EXPECT_EQ(*parse_number(text_of("010")), 10);
    EXPECT_EQ(*parse_number(text_of(" 4294967295\r\n")), 4294967295U);
    EXPECT_EQ(parse_number(text_of("4294967296")).error(), Errno::erange);
    EXPECT_EQ(parse_number(text_of("18446744073709551617")).error(), Errno::erange);
    for (const char *bad : {"", " ", "-1", "+1", "0x10", "1 2", "1.0", "/", ":"})
        EXPECT_EQ(parse_number(text_of(bad)).error(), Errno::einval);
}

TEST(xen_store, a_pair_is_two_numbers_above_zero)
{
    const auto size = parse_pair(text_of("1366 x 768"), 'x');
    REQUIRE(size);
    EXPECT(size->first == 1366 && size->second == 768);
    for (const char *bad : {"", "x", "800", "800x", "x600", "800x600x", "800x600x32", "800*600"})
        EXPECT_EQ(parse_pair(text_of(bad), 'x').error(), Errno::einval);
    for (const char *bad : {"0x600", "800x0", "800x99999999999"})
        EXPECT_EQ(parse_pair(text_of(bad), 'x').error(), Errno::erange);
}

TEST(xen_store, the_highest_common_version_is_chosen)
{
    EXPECT_EQ(*choose_version(text_of("1,2"), 2), 2);
    EXPECT_EQ(*choose_version(text_of("3, 2, 1"), 2), 2);
    EXPECT_EQ(*choose_version(text_of("1,7"), 2), 1);
    EXPECT_EQ(choose_version(text_of("0,3"), 2).error(), Errno::eopnotsupp);
    EXPECT_EQ(choose_version(text_of("1;2"), 2).error(), Errno::einval);
    EXPECT_EQ(choose_version(text_of(""), 2).error(), Errno::einval);
}

TEST(xen_store, only_refusals_keep_their_errno)
{
    EXPECT_EQ(errno_of(0), Errno::ok);
    EXPECT_EQ(errno_of(-22), Errno::einval);
    EXPECT_EQ(errno_of(-95), Errno::eopnotsupp);
    for (const std::int32_t odd : {1, 22, -4, -11, -512, INT32_MIN})
        EXPECT_EQ(errno_of(odd), Errno::eio);
}

TEST(xen_store, a_refusal_is_described_by_its_cause)
{
    EXPECT(equal(text_of(describe(Errno::enomem)), text_of("out of memory")));
    for (std::int32_t status = -1; status > -100; status--) {
        const bool known = errno_of(status) != Errno::eio;
        EXPECT(equal(text_of(describe(errno_of(status))), text_of("I/O error")) != known);
    }
}
