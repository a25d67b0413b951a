// The calls that take upstream's data model: schemas, instructions, queries, triggers and AXT.

#include "engine/codec/json.h"
#include "engine/contracts/document_gas.h"
#include "engine/contracts/host.h"
#include "engine/contracts/instructions.h"
#include "engine/contracts/listings.h"
#include "engine/contracts/own_triggers.h"
#include "engine/ivm/schema/schema.h"

namespace arbiter::contracts {
namespace {

namespace schema = ivm::schema;
using ivm::HostCall;
using ivm::Syscall;
using ivm::TlvType;

Trapping<std::string_view> payload_at(HostCall& call, size_t index, TlvType type) {
  if (ivm::is_bytes(type)) return call.bytes(index);
  ARBITER_ASSIGN(const ivm::TlvView value, call.value(index));
  if (value.type == type) return value.payload;
  return trap(TrapCode::kNoritoInvalid, "argument {}: expected {}, not {}", index + 1,
              name_of(type), name_of(value.type));
}

Trapping<std::optional<std::string_view>> optional_payload_at(HostCall& call, size_t index,
                                                              TlvType type) {
  if (call.is_null(index)) return std::optional<std::string_view>();
  ARBITER_ASSIGN(const std::string_view payload, payload_at(call, index, type));
  return std::optional(payload);
}

}  // namespace

Trapping<> ContractHost::use_schema(Syscall number, HostCall& call) {
  ARBITER_ASSIGN(const auto name, call.read<ivm::Name>(0));
  ARBITER_ASSIGN(const schema::Schema* const found, schema::find(name.value));
  ivm::Json result;
  if (number == Syscall::kSchemaEncode) {
    ARBITER_ASSIGN(const auto json, call.read<ivm::Json>(1));
    const auto read_account = [&](std::string_view text) {
      scene_.store.owe(kAccountTextGas);
      return scene_.accounts.parse(text);
    };
    const Trapping<std::string> bytes = schema::encode(*found, json.value, read_account);
    scene_.store.owe(schema_gas(bytes ? *bytes : ""));
    if (!bytes) return bytes.error();
    return call.set_value(0, {TlvType::kNoritoBytes, *bytes});
  }
  if (number == Syscall::kSchemaDecode) {
    ARBITER_ASSIGN(const std::string_view framed, call.bytes(1));
    ARBITER_TRY(call.charge(schema_gas(framed) + kSchemaTextPrice.of(framed.size())));
    ARBITER_ASSIGN(result.value, schema::decode(*found, framed, schema::Spelling::kI105));
  } else {
    scene_.store.owe(kSchemaPrice.fixed);
    result.value = codec::Map{{"id", found->id().hex()}, {"version", found->version}};
  }
  const std::string payload = result.encode();
  if (payload.size() > ivm::kMaxJsonBytes)
    return trap(TrapCode::kLimit, "JSON has at most {} bytes", ivm::kMaxJsonBytes);
  return call.set_value(0, {TlvType::kJson, payload});
}

Trapping<> ContractHost::query(HostCall& call) {
  ARBITER_ASSIGN(const std::string_view request, call.bytes(0));
  ARBITER_ASSIGN(const std::string response,
                 execute_query(request, scene_, [&] { return settle(call); }));
  return call.set_value(0, {TlvType::kNoritoBytes, response});
}

Trapping<> ContractHost::instruct(Syscall number, HostCall& call) {
  ARBITER_ASSIGN(const std::string_view framed, call.bytes(0));
  Instructions instructions(
      scene_, [&] { return settle(call); },
      [&](codec::Value event) { return call.emit(std::move(event)); });
  return number == Syscall::kExecuteInstruction ? instructions.execute(framed)
                                                : instructions.apply_batch(framed);
}

Trapping<> ContractHost::create_trigger(HostCall& call) {
  ARBITER_ASSIGN(const auto json, call.read<ivm::Json>(0));
  ARBITER_TRY(call.charge(kSchemaPrice.of(encoded_size(json.value)) + kAccountTextGas));
  ARBITER_ASSIGN(OwnTrigger trigger, trigger_from_json(json.value, scene_.accounts));
  return OwnTriggers(scene_).create(std::move(trigger), scene_.world);
}

Trapping<> ContractHost::step_axt(Syscall number, HostCall& call) {
  if (envelope_.has_value() == (number == Syscall::kAxtBegin))
    return trap(TrapCode::kBadCall, "an AXT is {} open", envelope_ ? "already" : "not");
  if (number == Syscall::kAxtBegin) {
    ARBITER_ASSIGN(const auto descriptor, payload_at(call, 0, TlvType::kAxtDescriptor));
    ARBITER_TRY(call.charge(kBindingPrice.of(descriptor.size())));
    return envelope_.emplace(scene_).begin(descriptor);
  }
  if (number == Syscall::kAxtCommit) {
    ARBITER_TRY(envelope_->commit([&] { return settle(call); }));
    envelope_.reset();
    return {};
  }
  if (number == Syscall::kUseAssetHandle) {
    ARBITER_ASSIGN(const auto handle, payload_at(call, 0, TlvType::kAssetHandle));
    ARBITER_ASSIGN(const auto intent, call.bytes(1));
    ARBITER_ASSIGN(const auto proof, optional_payload_at(call, 2, TlvType::kProofBlob));
    return envelope_->use_handle(handle, intent, proof);
  }
  const bool is_touch = number == Syscall::kAxtTouch;
  ARBITER_ASSIGN(const auto dataspace, call.read<ivm::DataSpaceId>(0));
  ARBITER_ASSIGN(const auto given,
                 optional_payload_at(call, 1, is_touch ? TlvType::kBlob : TlvType::kProofBlob));
  return is_touch ? envelope_->touch(dataspace.number, given)
                  : envelope_->verify(dataspace.number, given);
}

Trapping<> ContractHost::finish() const {
  if (!envelope_) return {};
  return trap(TrapCode::kBadCall, "the run ended with an AXT that is not committed");
}

}  // namespace arbiter::contracts
