#include "engine/ivm/primitives/batches.h"

#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

constexpr norito::Schema kVrfRequestSchema("ivm::vrf::VrfVerifyRequest");
constexpr norito::Schema kVrfBatchSchema("ivm::vrf::VrfVerifyBatchRequest");
constexpr norito::Schema kVrfOutputsSchema("alloc::vec::Vec<[u8; 32]>");
constexpr norito::Schema kEd25519BatchSchema("ivm::signature::Ed25519BatchRequest");

/// True when `body` is exactly those fields, each a Vec<u8>.
bool read_byte_fields(std::string_view body, std::initializer_list<std::string_view*> fields) {
  for (std::string_view* field : fields) {
    const auto content = norito::take_field(body);
    const auto bytes = content ? norito::only_field(*content) : std::nullopt;
    if (!bytes) return false;
    *field = *bytes;
  }
  return body.empty();
}

bool read_item(std::string_view body, VrfClaim& claim) {
  const auto variant = norito::take_field(body);
  if (!variant || variant->size() != 1) return false;
  claim.variant = norito::from_little_endian(*variant);
  return read_byte_fields(body, {&claim.key, &claim.proof, &claim.chain, &claim.input});
}

bool read_item(std::string_view body, SignedMessage& claim) {
  return read_byte_fields(body, {&claim.message, &claim.signature, &claim.key});
}

/// From a body's last field.
template <typename Item>
Result<std::vector<Item>> read_items(std::string_view body) {
  auto list = norito::only_field(body);
  if (!list || list->size() < 8) return invalid("the batch has no list of items");
  const uint64_t count = norito::from_little_endian(list->substr(0, 8));
  if (count > kMaxBatchItems) return invalid("a batch has at most {} items", kMaxBatchItems);
  list->remove_prefix(8);
  std::vector<Item> items;
  for (size_t i = 0; i < count; ++i) {
    const auto item = norito::take_field(*list);
    if (!item || !read_item(*item, items.emplace_back())) return invalid("item {} is malformed", i);
  }
  if (!list->empty()) return invalid("the batch has more items than it says");
  return items;
}

}  // namespace

Result<VrfClaim> read_vrf_request(std::string_view framed) {
  ARBITER_ASSIGN(const std::string_view body, norito::unframe(kVrfRequestSchema, framed));
  VrfClaim claim;
  if (!read_item(body, claim)) return invalid("the request is malformed");
  return claim;
}

Result<std::vector<VrfClaim>> read_vrf_batch(std::string_view framed) {
  ARBITER_ASSIGN(const std::string_view body, norito::unframe(kVrfBatchSchema, framed));
  return read_items<VrfClaim>(body);
}

std::string frame_vrf_outputs(const std::vector<IrohaHash>& outputs) {
  std::string body = norito::little_endian(outputs.size());
  for (const IrohaHash& output : outputs) {
    // In a list, each byte of an array is a field.
    std::string array;
    for (const char& byte : output.view()) array += norito::field({&byte, 1});
    body += norito::field(array);
  }
  return norito::frame(kVrfOutputsSchema, body);
}

Result<std::vector<SignedMessage>> read_ed25519_batch(std::string_view framed) {
  ARBITER_ASSIGN(std::string_view body, norito::unframe(kEd25519BatchSchema, framed));
  const auto seed = norito::take_field(body);
  if (!seed || seed->size() != 32) return invalid("the batch has no seed of 32 bytes");
  return read_items<SignedMessage>(body);
}

}  // namespace arbiter::ivm
