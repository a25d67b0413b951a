// DAG-CBOR, and JSON, which holds the same values.

#include "engine/codec/cbor.h"

#include <algorithm>

#include "engine/codec/bytes.h"
#include "engine/codec/text.h"
#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {
namespace {

std::string cbor_of(const codec::Value& value) {
  std::string bytes;
  codec::CborWriter(bytes).value(value);
  return bytes;
}

bool try_as_cbor(std::string_view input) {
  codec::CborReader skipper(input);
  const std::string_view item = skipper.encoded();
  const bool is_item = static_cast<bool>(skipper.finish());
  ARBITER_INVARIANT(!is_item || item == input);

  codec::CborReader reader(input);
  const codec::Value value = reader.value();
  if (!reader.finish()) return false;
  ARBITER_INVARIANT(is_item && cbor_of(value) == input);
  // Reading JSON makes text NFC, which may change it, or make two keys one.
  const std::string json = codec::to_json(value);
  ARBITER_INVARIANT(!codec::find_invalid_utf8(json));
  if (std::all_of(json.begin(), json.end(), [](unsigned char byte) { return byte < 0x80; }))
    ARBITER_INVARIANT(*codec::parse_json(json) == value);
  return true;
}

bool try_as_json(std::string_view input) {
  const auto value = codec::parse_json(input);
  if (!value) {
    ARBITER_INVARIANT(value.error().offset <= input.size());
    ARBITER_INVARIANT(!codec::find_invalid_utf8(value.error().located(input).message));
    return false;
  }
  ARBITER_INVARIANT(*codec::parse_json(codec::to_json(*value)) == *value);
  ARBITER_INVARIANT(*codec::parse_json(codec::to_indented_json(*value)) == *value);
  ARBITER_INVARIANT(try_as_cbor(cbor_of(*value)));
  return true;
}

bool run_cbor(std::string_view input) {
  const bool is_cbor = try_as_cbor(input);
  return try_as_json(input) || is_cbor;
}

Inputs cbor_seeds() {
  const Inputs texts = joined({files_in({"examples", "config"}, ".json"),
                               pieces_of(files_in({"examples"}, ".jsonl"), "\n", "\n"),
                               pieces_of(files_in({"tests/engine/codec"}, ".cpp"), "R\"(", ")\""),
                               {R"([1.5e-3, -9223372036854775808, 1e19, "e\u0301\ud83d\ude00"])"}});
  Inputs seeds = texts;
  for (const std::string& text : texts) {
    if (const auto value = codec::parse_json(text)) seeds.push_back(cbor_of(*value));
  }
  // A link, which has no JSON.
  seeds.push_back(*codec::from_hex("d82a58250001711220") + std::string(32, 'h'));
  return seeds;
}

const Registration kCbor({"cbor", run_cbor, cbor_seeds, Form::kCbor});

}  // namespace
}  // namespace arbiter::fuzz
