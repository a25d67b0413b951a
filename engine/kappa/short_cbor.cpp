#include "engine/kappa/short_cbor.h"

namespace arbiter::kappa {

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
