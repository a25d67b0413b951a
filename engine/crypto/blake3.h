#pragma once

#include <string_view>

#include "engine/codec/bytes.h"

namespace arbiter::crypto {

using Blake3Hash = codec::FixedBytes<struct Blake3Tag, 32>;

Blake3Hash blake3(std::string_view bytes);

}  // namespace arbiter::crypto
