#include "engine/ledger/request.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/codec/text.h"

namespace arbiter::ledger {
namespace {

using codec::kMaxHeadBytes;
/// Of all that a request holds besides its event's fields.
constexpr size_t kMaxFrameBytes = 4 * kMaxRequestNameBytes;

Status check_name_size(std::string_view field, std::string_view text) {
  if (text.size() <= kMaxRequestNameBytes) return {};
  return invalid("{}: it has {} bytes, and the limit is {}", field, text.size(),
                 kMaxRequestNameBytes);
}

Result<std::string> parse_name(std::string_view field, std::string_view bytes) {
  ARBITER_TRY(check_name_size(field, bytes));
  if (const auto offset = codec::find_invalid_utf8(bytes)) {
    return invalid("{}: byte {} is not UTF-8", field, *offset + 1);
  }
  return codec::to_nfc(bytes);
}

Result<codec::Map> parse_event(std::string_view json) {
  if (json.empty()) return codec::Map();
  if (json.size() > kMaxRequestBytes) {
    return invalid("it has {} bytes, and the limit is {}", json.size(), kMaxRequestBytes);
  }
  auto event = codec::parse_json(json, kMaxEventNesting);
  if (!event) return event.error().located(json);
  if (event->map() == nullptr)
    return invalid("expected an object, but found {}", event->type_name());
  return std::move(*event->map());
}

bool nests_within(const codec::Value& value, size_t levels) {
  if (value.list() == nullptr && value.map() == nullptr) return true;
  if (levels == 0) return false;
  const auto fits = [&](const codec::Value& item) { return nests_within(item, levels - 1); };
  if (const codec::List* list = value.list()) return std::all_of(list->begin(), list->end(), fits);
  return std::all_of(value.map()->begin(), value.map()->end(),
                     [&](const codec::Map::Field& field) { return fits(field.second); });
}

/// No less than the size of its encoding, and much quicker to find.
size_t size_bound(const codec::Value& value) {
  size_t bytes = kMaxHeadBytes;
  if (const std::string* text = value.text()) return bytes + text->size();
  if (const codec::Decimal* decimal = value.decimal()) return bytes + decimal->text.size();
  if (const codec::List* list = value.list()) {
    for (const codec::Value& item : *list) bytes += size_bound(item);
  } else if (const codec::Map* map = value.map()) {
    for (const auto& [name, item] : *map) bytes += kMaxHeadBytes + name.size() + size_bound(item);
  }
  return bytes;
}

bool is_normal(const codec::Value& value);

bool is_normal(const codec::Map& map) {
  return std::all_of(map.begin(), map.end(), [](const codec::Map::Field& field) {
    return codec::is_nfc(field.first) && is_normal(field.second);
  });
}

bool is_normal(const codec::Value& value) {
  if (const std::string* text = value.text()) return codec::is_nfc(*text);
  if (const codec::Map* map = value.map()) return is_normal(*map);
  const codec::List* list = value.list();
  return list == nullptr || std::all_of(list->begin(), list->end(),
                                        [](const codec::Value& item) { return is_normal(item); });
}

Status check_name_sizes(const Request& request) {
  ARBITER_TRY(check_name_size("caller", request.caller));
  ARBITER_TRY(check_name_size("tool", request.tool));
  return check_name_size("id", request.id);
}

Status check_encoded_size(size_t bytes) {
  if (bytes <= kMaxRequestBytes) return {};
  return invalid("the request takes {} bytes, and the limit is {}", bytes, kMaxRequestBytes);
}

}  // namespace

Result<Request> parse_request(const RequestFields& fields) {
  Request request;
  ARBITER_ASSIGN(request.caller, parse_name("caller", fields.caller));
  ARBITER_ASSIGN(request.tool, parse_name("tool", fields.tool));
  ARBITER_ASSIGN(request.id, parse_name("id", fields.id));
  auto event = parse_event(fields.event_json);
  if (!event) return event.error().at("event_json");
  request.event = *std::move(event);
  if (!fields.rule_version.empty()) {
    request.rule_version = RuleVersion::from_bytes(fields.rule_version);
    if (!request.rule_version) {
      return invalid("rule_version: expected 32 raw bytes, but found {}",
                     fields.rule_version.size());
    }
  }
  ARBITER_TRY(check_limits(request));
  return request;
}

Status check_limits(const Request& request) {
  ARBITER_TRY(check_name_sizes(request));
  size_t bound = kMaxFrameBytes;
  for (const auto& [name, value] : request.event) {
    if (!nests_within(value, kMaxEventNesting - 1)) {
      return invalid("event: it is nested more than {} deep", kMaxEventNesting);
    }
    bound += kMaxHeadBytes + name.size() + size_bound(value);
  }
  if (bound <= kMaxRequestBytes) return {};
  std::string bytes;
  codec::CborWriter out(bytes);
  write_request(out, request);
  return check_encoded_size(bytes.size());
}

codec::Map to_map(const Request& request) {
  codec::Map map;
  if (!request.caller.empty()) map.set("caller", request.caller);
  if (!request.tool.empty()) map.set("tool", request.tool);
  if (!request.id.empty()) map.set("id", request.id);
  if (!request.event.empty()) map.set("event", request.event);
  if (request.rule_version) map.set("rule_version", request.rule_version->hex());
  return map;
}

void write_request(codec::CborWriter& out, const Request& request) {
  out.array(5).text(request.caller).text(request.tool).text(request.id);
  out.head(codec::CborType::kMap, request.event.size());
  for (const auto& [name, value] : request.event) out.text(name).value(value);
  request.rule_version ? out.bytes(request.rule_version->view()) : out.null();
}

Request read_request(codec::CborReader& in) {
  Request request;
  in.array_of(5);
  request.caller = in.text();
  request.tool = in.text();
  request.id = in.text();
  codec::Value event = in.value(kMaxEventNesting);
  if (event.map() != nullptr) {
    request.event = std::move(*event.map());
  } else {
    in.fail("the event is not an object");
  }
  if (!in.take_null()) request.rule_version = in.fixed<RuleVersion>();
  return request;
}

Result<Request> read_checked_request(codec::CborReader& in) {
  const size_t before = in.remaining();
  Request request = read_request(in);
  if (!in.ok()) return in.finish().error();
  ARBITER_TRY(check_encoded_size(before - in.remaining()));
  ARBITER_TRY(check_name_sizes(request));
  if (!codec::is_nfc(request.caller) || !codec::is_nfc(request.tool) ||
      !codec::is_nfc(request.id) || !is_normal(request.event)) {
    return invalid("its text is not in Unicode's normal form C");
  }
  return request;
}

}  // namespace arbiter::ledger
