#include "tests/fuzz/frames.h"

#include "engine/ivm/format/norito.h"

namespace arbiter::fuzz {
namespace {

using ivm::norito::kFrameHeaderBytes;

constexpr std::string_view kFrameMagic = "NRT0";
constexpr size_t kChecksumOffset = kFrameSizeOffset + 8;
constexpr size_t kPaddingBytes = 8;

uint64_t stated_size(std::string_view frame) {
  return ivm::norito::from_little_endian(frame.substr(kFrameSizeOffset, 8));
}

}  // namespace

std::optional<size_t> frame_body_offset(std::string_view bytes) {
  if (!bytes.starts_with(kFrameMagic) || bytes.size() < kFrameHeaderBytes) return std::nullopt;
  for (const size_t offset : {kFrameHeaderBytes, kFrameHeaderBytes + kPaddingBytes}) {
    if (offset <= bytes.size() && stated_size(bytes) == bytes.size() - offset) return offset;
  }
  return std::nullopt;
}

std::string with_right_checksums(std::string_view bytes) {
  std::string mended(bytes);
  // From the end, so that inner frames come first.
  for (size_t at = bytes.size(); at > 0 && (at = bytes.rfind(kFrameMagic, at - 1)) != bytes.npos;) {
    const std::string_view rest = std::string_view(mended).substr(at);
    if (rest.size() < kFrameHeaderBytes) continue;
    // Only an outermost frame is ever padded, and that ends where the bytes do.
    const size_t offset =
        at == 0 ? frame_body_offset(rest).value_or(kFrameHeaderBytes) : kFrameHeaderBytes;
    const std::string right =
        ivm::norito::frame(ivm::norito::Schema(""), rest.substr(offset, stated_size(rest)));
    mended.replace(at + kChecksumOffset, 8, right, kChecksumOffset, 8);
  }
  return mended;
}

}  // namespace arbiter::fuzz
