#include "engine/kappa/short_cbor.h"

namespace arbiter::kappa {

char* CborBuffer::put_long_head(char* at, unsigned major, uint64_t argument) {
  const unsigned size_log = static_cast<unsigned>(argument > UINT8_MAX) +
                            static_cast<unsigned>(argument > UINT16_MAX) +
                            static_cast<unsigned>(argument > UINT32_MAX);
  *at++ = static_cast<char>(major | (kFirstLongArgument + size_log));
  for (int shift = (8 << size_log) - 8; shift >= 0; shift -= 8) {
    *at++ = static_cast<char>(argument >> shift);
  }
  return at;
}

void CborBuffer::grow(size_t size) {
  const std::string_view written = view();
  const size_t capacity = 2 * written.size() + size;
  auto larger = std::make_unique<char[]>(capacity);
  written.copy(larger.get(), written.size());
  long_ = std::move(larger);
  begin_ = long_.get();
  end_ = begin_ + written.size();
  limit_ = begin_ + capacity;
}

}  // namespace arbiter::kappa
