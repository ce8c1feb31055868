// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The chain of pages that lists a buffer's grants. displif and cameraif lay it out alike.
#pragma once

#include "backend/xen/grants.hpp"

namespace transom::backend {

// `access` is how the directory's own pages are mapped.
Grants read_directory(Guest &guest, grant_ref_t directory, std::size_t count,
                      Access access = Access::read_only);

// Maps the `size` bytes that the frontend has listed.
std::unique_ptr<SharedPages> map_buffer(Guest &guest, grant_ref_t directory, std::uint32_t size,
                                        Access access);

// Allocates `size` bytes, and lists them in the frontend's empty directory.
std::unique_ptr<SharedPages> allocate_buffer(Guest &guest, grant_ref_t directory,
                                             std::uint32_t size);

} // namespace transom::backend
