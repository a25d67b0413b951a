#include "engine/contracts/report.h"

#include "engine/codec/cbor.h"

namespace arbiter::contracts {

Result<Report> Report::decode(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.array_of(6);
  Report report{in.value(), std::string(in.text()), std::string(in.text()), in.unsigned_integer()};
  for (codec::List* list : {&report.events, &report.changes}) {
    for (size_t left = in.array(); left > 0 && in.ok(); --left) list->push_back(in.value());
  }
  if (report.gas_used > INT64_MAX) in.fail("the gas is out of range");
  ARBITER_TRY(in.finish());
  return report;
}

std::string Report::encode() const {
  std::string bytes;
  bytes.reserve(256);
  codec::CborWriter out(bytes);
  out.array(6).value(result).text(error).text(message).unsigned_integer(gas_used);
  for (const codec::List* list : {&events, &changes}) {
    out.array(list->size());
    for (const codec::Value& item : *list) out.value(item);
  }
  return bytes;
}

codec::Map Report::to_map() const {
  return {{"result", result},     {"error", error},   {"message", message},
          {"gas_used", gas_used}, {"events", events}, {"changes", changes}};
}

size_t encoded_size(const codec::Value& value) {
  std::string bytes;
  bytes.reserve(256);
  codec::CborWriter(bytes).value(value);
  return bytes.size();
}

}  // namespace arbiter::contracts
