// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <algorithm>

#include "core-cxx/vbox/ring.hpp"
#include "kunit/vbox/guest.hpp"

using namespace transom::test;
using namespace transom::vbox;

namespace {

constexpr std::uint32_t ring_offset = 4096;
constexpr std::uint32_t capacity = 1000;
constexpr std::uint32_t largest_record = 4096;

struct Rig {
    Rig() { EXPECT(ring.enable(hgsmi, 0) == VINF_SUCCESS); }

    RingFault write(std::uint32_t length)
    {
        for (std::uint8_t &byte : std::span(record).first(length))
            byte = random.next();
        return ring.write(hgsmi, std::as_bytes(std::span(record).first(length)));
    }

    bool arrives(std::uint32_t length)
    {
        model.drain_rings();
        return model.last_record_length == length &&
               std::equal(record.begin(), record.begin() + length, model.last_record.begin());
    }

    VBoxHost model{make_array<std::uint8_t>(16384), 1};
    transom::SharedMemory vram{model.vram.data(), model.vram.size()};
    Hgsmi hgsmi{Host(VBoxHost::ops, &model), vram, 8192, 8192};
    Ring ring{vram, ring_offset, sizeof(VbvaBuffer) + capacity, largest_record};
    Random random{4};
    std::array<std::uint8_t, largest_record + 1> record{};
};

} // namespace

TEST(vbox_ring, a_damaged_buffer_fails_the_hosts_checksum)
{
    auto &rig = make<Rig>();
    Ring::flush(rig.hgsmi);
    REQUIRE(rig.model.flushes == 1 && rig.model.protocol_errors == 0);

    rig.model.vram[8192 + 8] ^= 1;
    VBoxHost::ops.write32(&rig.model, 0x3d0, 8192);
    EXPECT_EQ(rig.model.flushes, 1);
    EXPECT_EQ(rig.model.protocol_errors, 1);
}

TEST(vbox_ring, a_record_that_fits_costs_no_port_write)
{
    auto &rig = make<Rig>();
    const std::uint32_t before = rig.model.port_writes;

    EXPECT(rig.write(8) == RingFault::none);
    EXPECT_EQ(rig.model.port_writes, before);
    EXPECT(rig.arrives(8));
}

TEST(vbox_ring, records_of_every_size_arrive_whole_across_the_wrap)
{
    auto &rig = make<Rig>();
    for (std::uint32_t length = 8; length <= 2 * capacity + 8; length++) {
        REQUIRE(rig.write(length) == RingFault::none);
        REQUIRE(rig.arrives(length));
    }
    EXPECT_EQ(rig.model.protocol_errors, 0);
}

TEST(vbox_ring, a_record_larger_than_the_ring_goes_in_pieces_behind_others)
{
    auto &rig = make<Rig>();
    for (std::uint32_t round = 1; round <= 100; round++) {
        const std::uint32_t length = capacity + rig.random.below(largest_record - capacity + 1);
        REQUIRE(rig.write(8 + rig.random.below(capacity)) == RingFault::none);
        REQUIRE(rig.write(length) == RingFault::none);
        REQUIRE(rig.arrives(length) && rig.model.screens[0].records == 2 * round);
    }
    EXPECT_EQ(rig.model.protocol_errors, 0);
}

TEST(vbox_ring, a_full_queue_is_flushed_and_loses_nothing)
{
    auto &rig = make<Rig>();
    for (int record = 0; record < 63; record++)
        REQUIRE(rig.write(8) == RingFault::none);
    EXPECT_EQ(rig.model.flushes, 0);

    EXPECT(rig.write(8) == RingFault::none);
    EXPECT_EQ(rig.model.flushes, 1);
    EXPECT(rig.arrives(8));
    EXPECT_EQ(rig.model.screens[0].records, 64);
}

TEST(vbox_ring, a_record_above_the_hosts_limit_is_refused)
{
    auto &rig = make<Rig>();
    EXPECT(rig.write(largest_record + 1) == RingFault::too_big);
    EXPECT(rig.write(largest_record) == RingFault::none);
    EXPECT(rig.arrives(largest_record));
}

TEST(vbox_ring, a_host_that_takes_nothing_stalls_the_write_not_the_guest)
{
    auto &rig = make<Rig>();
    rig.model.ignores_flushes = true;
    EXPECT(rig.write(2 * capacity) == RingFault::stalled);

    REQUIRE(rig.ring.enable(rig.hgsmi, 0) == VINF_SUCCESS);
    for (int record = 0; record < 63; record++)
        REQUIRE(rig.write(8) == RingFault::none);
    EXPECT(rig.write(8) == RingFault::stalled);
}

TEST(vbox_ring, an_index_outside_the_ring_is_a_fault)
{
    auto &rig = make<Rig>();
    rig.model.ignores_flushes = true;
    rig.model.set_word(ring_offset + offsetof(VbvaBuffer, data_offset), capacity);
    EXPECT(rig.write(8) == RingFault::bad_index);

    REQUIRE(rig.ring.enable(rig.hgsmi, 0) == VINF_SUCCESS);
    rig.model.set_word(ring_offset + offsetof(VbvaBuffer, record_first_index), 64);
    EXPECT(rig.write(8) == RingFault::bad_index);
}

TEST(vbox_ring, a_disabled_ring_takes_nothing_until_it_is_enabled)
{
    auto &rig = make<Rig>();
    REQUIRE(Ring::disable(rig.hgsmi, 0) == VINF_SUCCESS);
    EXPECT(rig.write(8) == RingFault::switched_off);

    REQUIRE(rig.ring.enable(rig.hgsmi, 0) == VINF_SUCCESS);
    EXPECT(rig.write(8) == RingFault::none && rig.arrives(8));
    EXPECT_EQ(rig.model.protocol_errors, 0);
}
