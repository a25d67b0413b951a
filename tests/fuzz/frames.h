#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

/// Norito frames that a mutation has been at.
namespace arbiter::fuzz {

inline constexpr size_t kFrameSizeOffset = 23;

/// Where the body starts, if the bytes have a frame's header and as many more as that says.
std::optional<size_t> frame_body_offset(std::string_view bytes);

/// With the right checksum in each frame, however deep it lies.
std::string with_right_checksums(std::string_view bytes);

}  // namespace arbiter::fuzz
