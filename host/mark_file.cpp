#include "host/mark_file.h"

#include <cerrno>
#include <optional>

#include <fcntl.h>
#include <sys/file.h>

#include "engine/codec/cbor.h"
#include "host/files.h"

namespace arbiter::host {
namespace {

using consensus::SigningMark;
using crypto::Hash;

constexpr uint64_t kMarkFormat = 1;
/// Saves take turns between two slots, in blocks of their own, so a torn write spoils only itself.
constexpr size_t kSlotBytes = 4096;

std::string encode_slot(uint64_t saves, const SigningMark& mark) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(6).unsigned_integer(kMarkFormat).unsigned_integer(saves).bytes(mark.network_id.view());
  out.unsigned_integer(mark.round_id).bytes(mark.merkle_root.view()).unsigned_integer(mark.floor);
  std::string slot;
  codec::CborWriter(slot).bytes(bytes).bytes(crypto::sha256(bytes).view());
  slot.resize(kSlotBytes);
  return slot;
}

/// Nothing for a slot that is torn.
std::optional<std::string_view> content_of(std::string_view slot) {
  codec::CborReader in(slot);
  const std::string_view bytes = in.bytes();
  return in.fixed<Hash>() == crypto::sha256(bytes) ? std::optional(bytes) : std::nullopt;
}

Result<std::pair<uint64_t, SigningMark>> decode_mark(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.versioned_array(kMarkFormat, 6);
  const uint64_t saves = in.unsigned_integer();
  const SigningMark mark{in.fixed<NetworkId>(), in.unsigned_integer(), in.fixed<Hash>(),
                         in.unsigned_integer()};
  ARBITER_TRY(in.finish());
  return std::pair(saves, mark);
}

}  // namespace

std::filesystem::path MarkFile::path_for(const std::filesystem::path& key_path) {
  return key_path.native() + ".signed";
}

Status MarkFile::create(const std::filesystem::path& key_path) {
  return create_file(path_for(key_path), encode_slot(0, {}) + encode_slot(1, {}),
                     Access::kOwnerOnly);
}

Result<MarkFile> MarkFile::open(const std::filesystem::path& key_path) {
  const std::filesystem::path path = path_for(key_path);
  MarkFile opened(path, Descriptor(::open(path.c_str(), O_RDWR | O_CLOEXEC)));
  if (!opened.file_) return system_error(path, "open");
  if (::flock(opened.file_.number(), LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return system_error(path, "lock");
    return error(ErrorCode::kIo, "{}: another arbiterd is using this key", display_name(key_path));
  }
  ARBITER_ASSIGN(const std::string bytes, read_file(path, 2 * kSlotBytes));
  bool found = false;
  for (size_t at = 0; bytes.size() == 2 * kSlotBytes && at < bytes.size(); at += kSlotBytes) {
    const auto content = content_of(std::string_view(bytes).substr(at, kSlotBytes));
    if (!content) continue;
    // A whole slot that we cannot read may be the newer one, so the other must not stand in for it.
    const auto slot = decode_mark(*content);
    if (!slot) return slot.error().at(display_name(path));
    if (found && slot->first < opened.saves_) continue;
    std::tie(opened.saves_, opened.mark_) = *slot;
    found = true;
  }
  if (found) return opened;
  return error(ErrorCode::kCorrupt, "{}: this is not a signing record of format {}",
               display_name(path), kMarkFormat);
}

Status MarkFile::save(const SigningMark& mark) {
  const std::string slot = encode_slot(saves_ + 1, mark);
  const auto offset = static_cast<off_t>((saves_ + 1) % 2 * kSlotBytes);
  errno = ENOSPC;  // For a short write.
  if (::pwrite(file_.number(), slot.data(), slot.size(), offset) != std::ssize(slot) ||
      ::fdatasync(file_.number()) != 0) {
    return system_error(path_, "write");
  }
  ++saves_;
  mark_ = mark;
  return {};
}

}  // namespace arbiter::host
