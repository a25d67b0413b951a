// The syscalls that need nothing but the machine, and the routing of the others.

#include "engine/codec/json.h"
#include "engine/crypto/sha256.h"
#include "engine/ivm/format/norito.h"
#include "engine/ivm/primitives/hashes.h"
#include "engine/ivm/vm/calls.h"

namespace arbiter::ivm {
namespace {

Trapping<> raise_trap(HostCall& call) {
  Trap raised{static_cast<TrapCode>(call.word(0)), ""};
  // Hosts act on these two, so only the meter may raise them.
  const bool is_metered = raised.code == TrapCode::kOutOfGas || raised.code == TrapCode::kMaxCycles;
  if (call.word(0) - 1 >= kTrapNames.size() || is_metered) {
    return trap(TrapCode::kAbort, "the program trapped with code {}", call.word(0));
  }
  if (call.is_null(1)) return raised;
  ARBITER_ASSIGN(raised.message, call.bytes(1));
  return raised;
}

Trapping<> log_value(HostCall& call) {
  if (call.is_null(0)) return {};
  ARBITER_ASSIGN(const TlvView value, call.value(0));
  if (value.type == TlvType::kJson) {
    ARBITER_ASSIGN(Json json, call.read<Json>(0));
    return call.emit(std::move(json.value));
  }
  ARBITER_ASSIGN(const std::string_view bytes, priced_bytes(call, 0, kTextPrice));
  const auto number = norito::decode_int(bytes);
  return call.emit(number ? codec::Value(*number) : codec::Value(readable_text(bytes)));
}

Trapping<> read_private_input(Machine& machine, HostCall& call) {
  const std::vector<uint64_t>& inputs = machine.invocation.private_inputs;
  if (call.word(0) >= inputs.size()) {
    return trap(TrapCode::kNotFound, "there is no private input {}", call.word(0));
  }
  call.set_word(0, inputs[call.word(0)]);
  machine.is_private[kFirstArgumentRegister] = machine.container.header.zk;
  return {};
}

Trapping<> publish(Machine& machine, HostCall& call) {
  if (call.is_null(0)) return {};
  ARBITER_ASSIGN(const TlvView value, call.value(0));
  const uint64_t pointer = call.word(0);
  const bool stays = machine.container.interface ? machine.fixed_value_at(pointer).has_value()
                                                 : pointer - kInputStart < kInputBytes;
  return stays ? Trapping<>() : call.set_value(0, value);
}

Trapping<> machine_call(Machine& machine, HostCall& call, Syscall number) {
  switch (number) {
    case Syscall::kDebugPrint:
      return call.emit(static_cast<int64_t>(call.word(0)));
    case Syscall::kDebugLog:
      return log_value(call);
    case Syscall::kExit:
      machine.halted = true;
      return {};
    case Syscall::kAbort:
      return trap(TrapCode::kAbort, "the program aborted");
    case Syscall::kTrap:
      return raise_trap(call);
    case Syscall::kAlloc: {
      ARBITER_ASSIGN(const uint64_t address, machine.allocate(call.word(0)));
      return give_word(call, address);
    }
    case Syscall::kGrowHeap:
      ARBITER_TRY(machine.grow_heap(call.word(0)));
      return give_word(call, machine.memory.heap_size());
    case Syscall::kCommitOutput:
      machine.outcome.output = machine.memory.output();
      return call.charge(kKeepPrice.of(machine.outcome.output.size()));
    case Syscall::kGetPrivateInput:
      return read_private_input(machine, call);
    default:
      return publish(machine, call);
  }
}

Trapping<> hash_call(HostCall& call, Syscall number) {
  const bool is_slow = number == Syscall::kSha3Hash || number == Syscall::kSm3Hash;
  ARBITER_ASSIGN(const auto bytes, priced_bytes(call, 0, is_slow ? kSlowHashPrice : kHashPrice));
  const auto give = [&call](const auto& hash) {
    return call.set_value(0, {TlvType::kBlob, hash.view()});
  };
  if (number == Syscall::kSha256Hash) return give(crypto::sha256(bytes));
  if (number == Syscall::kSha3Hash) return give(sha3_256(bytes));
  if (number == Syscall::kSm3Hash) return give(sm3(bytes));
  return give(iroha_hash(bytes));
}

Trapping<> compare_values(Machine& machine, HostCall& call, Syscall number) {
  if (call.word(0) == call.word(1)) return give_word(call, 1);
  std::array<TlvView, 2> values;
  for (size_t i = 0; i < values.size(); ++i) {
    if (number == Syscall::kValueEq) {
      if (call.is_null(i)) continue;
      ARBITER_ASSIGN(values[i], call.value(i));
      if (is_bytes(values[i].type)) values[i].type = TlvType::kBlob;
      continue;
    }
    // For upstream's call, what is no value equals nothing.
    const auto value = machine.value_at(call.word(i));
    if (!value && value.error().code == TrapCode::kOutOfGas) return value.error();
    if (!value) return give_word(call, 0);
    values[i] = *value;
  }
  ARBITER_TRY(call.charge(kComparePrice.of(values[0].payload.size())));
  return give_word(call, values[0] == values[1]);
}

Trapping<> build_path(HostCall& call, Syscall number) {
  ARBITER_ASSIGN(const Name map, call.read<Name>(0));
  std::string key = std::to_string(static_cast<int64_t>(call.word(1)));
  if (number == Syscall::kBuildPathKeyNorito) {
    ARBITER_ASSIGN(const std::string_view bytes, priced_bytes(call, 1, kHashPrice));
    key = iroha_hash(bytes).hex();
  }
  ARBITER_ASSIGN(const Name path, well_formed(Name::parse(map.value + "/" + key)));
  return give_encoded(call, path);
}

Trap of_another_type(TlvView value) {
  return trap(TrapCode::kNoritoInvalid, "the bytes hold {}, which is not the type asked for",
              name_of(value.type));
}

/// From a frame, from what POINTER_TO_NORITO made, or else from text.
template <typename T>
Trapping<> decode_bytes(HostCall& call) {
  ARBITER_ASSIGN(TlvView value, call.value(0));
  if (value.type != T::kType) ARBITER_TRY(call.bytes(0));
  const bool is_json = T::kType == TlvType::kJson;
  ARBITER_TRY(call.charge(is_json ? json_gas(value.payload) : kTextPrice.of(value.payload.size())));
  // No name or JSON starts with a zero, and each envelope does.
  if (value.payload.starts_with('\0')) {
    ARBITER_TRY(call.charge(kHashPrice.of(value.payload.size())));
    ARBITER_ASSIGN(value, well_formed(decode_tlv(value.payload)));
    if (value.type != T::kType) return of_another_type(value);
  }
  auto decoded = T::decode(value.payload);
  if (!decoded && !value.payload.starts_with("NRT0")) decoded = T::parse(value.payload);
  ARBITER_ASSIGN(const T result, well_formed(std::move(decoded)));
  return give_encoded(call, result);
}

Trapping<> unwrap_pointer(HostCall& call) {
  ARBITER_ASSIGN(const std::string_view bytes, priced_bytes(call, 0, kHashPrice));
  std::optional<TlvType> wanted = tlv_type_numbered(call.word(1));
  // A bare frame, such as SCHEMA_ENCODE makes, is the payload itself.
  const bool is_frame = wanted && !is_bytes(*wanted) && bytes.starts_with("NRT0");
  ARBITER_ASSIGN(const TlvView value,
                 is_frame ? TlvView{*wanted, bytes} : well_formed(decode_tlv(bytes)));
  if (call.is_null(1)) wanted = value.type;
  if (!wanted || (value.type != *wanted && !(is_bytes(value.type) && is_bytes(*wanted))))
    return of_another_type(value);
  if (is_bytes(value.type)) return call.set_value(0, {*wanted, value.payload});
  // A caller may have chosen the bytes, and a second layout of an account would be a second key.
  ARBITER_TRY(call.charge(decoding_gas(value) + kCodecPrice.of(value.payload.size())));
  ARBITER_ASSIGN(const Tlv current, well_formed(in_current_layout(value)));
  return call.set_value(0, current);
}

/// These all leave a null argument as it is, which is also their result for it.
Trapping<> decoding_call(HostCall& call, Syscall number) {
  if (call.is_null(0)) return {};
  switch (number) {
    case Syscall::kDecodeInt: {
      ARBITER_ASSIGN(const std::string_view bytes, priced_bytes(call, 0, kCodecPrice));
      ARBITER_ASSIGN(const int64_t integer, well_formed(norito::decode_int(bytes)));
      return give_word(call, static_cast<uint64_t>(integer));
    }
    case Syscall::kJsonDecode:
      return decode_bytes<Json>(call);
    case Syscall::kNameDecode:
      return decode_bytes<Name>(call);
    case Syscall::kPointerFromNorito:
      return unwrap_pointer(call);
    default: {
      ARBITER_ASSIGN(const TlvView value, call.value(0));
      return give_word(call, value.payload.size());
    }
  }
}

Trapping<> int_from_bytes(HostCall& call) {
  ARBITER_ASSIGN(const std::string_view bytes, call.bytes(0));
  if (bytes.size() < 8)
    return trap(TrapCode::kNoritoInvalid, "an int takes 8 bytes, and there are {}", bytes.size());
  return give_word(call, codec::from_big_endian(bytes.substr(0, 8)) & INT64_MAX);
}

Trapping<> encoding_call(HostCall& call, Syscall number) {
  Tlv result{TlvType::kNoritoBytes, ""};
  if (number == Syscall::kEncodeInt) {
    ARBITER_TRY(call.charge(kCodecPrice.fixed));
    result.payload = norito::encode_int(static_cast<int64_t>(call.word(0)));
  } else if (number == Syscall::kJsonEncode) {
    ARBITER_ASSIGN(const Json json, call.read<Json>(0));
    result.payload = json.encode();
  } else if (number == Syscall::kPointerToNorito) {
    ARBITER_ASSIGN(const TlvView value, call.value(0));
    ARBITER_TRY(call.charge(kHashPrice.of(value.payload.size())));
    result.payload = encode_tlv(value);
  } else {
    const auto type = tlv_type_numbered(call.word(1));
    if (!type || !is_bytes(*type)) return trap(TrapCode::kNoritoInvalid, "not a type of bytes");
    if (call.is_null(0)) return call.set_value(0, {*type, ""});
    ARBITER_ASSIGN(const std::string_view bytes, call.bytes(0));
    return call.set_value(0, {*type, bytes});
  }
  return call.set_value(0, result);
}

template <typename T>
Trapping<> give_parsed(HostCall& call, std::string_view text) {
  ARBITER_ASSIGN(const T parsed, well_formed(T::parse(text)));
  return give_encoded(call, parsed);
}

Trapping<> json_field_call(HostCall& call, Syscall number) {
  ARBITER_ASSIGN(Json json, call.read<Json>(0));
  ARBITER_ASSIGN(const Name key, call.read<Name>(1));
  const codec::Value* field = json_member(json.value, key.value);
  if (!field) return trap(TrapCode::kNoritoInvalid, "the JSON has no field `{}`", key.value);
  if (number == Syscall::kJsonGetJson) return give_encoded(call, Json{*field});
  if (number == Syscall::kJsonGetI64 && field->integer()) {
    return give_word(call, static_cast<uint64_t>(*field->integer()));
  }
  if (number == Syscall::kJsonGetNumeric || number == Syscall::kJsonGetAccountId) {
    ARBITER_TRY(call.charge(kSpellingPrice.fixed));
  }
  if (number == Syscall::kJsonGetNumeric) {
    ARBITER_ASSIGN(const Tlv amount,
                   well_formed(pointer_from_json({Type::Kind::kNumeric}, *field)));
    return call.set_value(0, amount);
  }
  if (number == Syscall::kJsonGetI64 || !field->text()) {
    return trap(TrapCode::kNoritoInvalid, "field `{}` is {}", key.value, field->type_name());
  }
  const std::string& text = *field->text();
  if (number == Syscall::kJsonGetName) return give_parsed<Name>(call, text);
  if (number == Syscall::kJsonGetAccountId) return give_parsed<AccountId>(call, text);
  if (number == Syscall::kJsonGetNftId) return give_parsed<NftId>(call, text);
  if (number != Syscall::kJsonGetBlobHex) return give_parsed<AssetDefinitionId>(call, text);
  const std::string hex = text.starts_with("0x") ? text : "0x" + text;
  ARBITER_ASSIGN(const Tlv blob, well_formed(tlv_from_text(TlvType::kBlob, hex)));
  return call.set_value(0, blob);
}

Trapping<> route(Machine& machine, Syscall number) {
  using enum Syscall;
  HostCall call(machine);
  if (info_of(number).provider == Provider::kHost) return machine.host.syscall(number, call);
  // clang-format off
  switch (number) {
    case kDebugPrint: case kDebugLog: case kExit: case kAbort: case kTrap: case kAlloc:
    case kGrowHeap: case kCommitOutput: case kGetPrivateInput: case kInputPublishTlv:
      return machine_call(machine, call, number);
    case kStateGet: case kStateSet: case kStateDel: case kMapGet: case kMapSet: case kMapDel:
    case kMapLen: case kIterBegin: case kIterNext: case kIterEnd:
      return run_state_call(machine, number);
    case kHash: case kSha256Hash: case kSha3Hash: case kSm3Hash:
      return hash_call(call, number);
    case kVerifySignature: case kSm2Verify: case kVrfVerify: case kVrfVerifyBatch:
    case kSm4GcmSeal: case kSm4GcmOpen: case kSm4CcmSeal: case kSm4CcmOpen:
      return run_crypto_call(machine, number);
    case kTlvEq: case kValueEq:
      return compare_values(machine, call, number);
    case kBuildPathMapKey: case kBuildPathKeyNorito:
      return build_path(call, number);
    case kDecodeInt: case kJsonDecode: case kNameDecode: case kPointerFromNorito: case kTlvLen:
      return decoding_call(call, number);
    case kEncodeInt: case kJsonEncode: case kPointerToNorito: case kBytesCast:
      return encoding_call(call, number);
    case kJsonGetI64: case kJsonGetJson: case kJsonGetName: case kJsonGetAccountId:
    case kJsonGetNftId: case kJsonGetBlobHex: case kJsonGetNumeric: case kJsonGetAssetDefinition:
      return json_field_call(call, number);
    case kIntFromBytes:
      return int_from_bytes(call);
    case kJsonSet:
      return set_json_field(call);
    case kNumericFromInt: case kNumericToInt: case kNumericAdd: case kNumericSub: case kNumericMul:
    case kNumericDiv: case kNumericRem: case kNumericNeg: case kNumericEq: case kNumericNe:
    case kNumericLt: case kNumericLe: case kNumericGt: case kNumericGe: case kNumericRescale:
      return run_numeric_call(call, number);
    default:
      break;
  }
  // clang-format on
  const std::string_view name = info_of(number).name;
  if (!name.empty()) return trap(TrapCode::kUnsupported, "syscall {} is not supported", name);
  return trap(TrapCode::kSyscallUnknown, "there is no syscall {:#04x}", static_cast<int>(number));
}

}  // namespace

Trapping<> concluded(Machine& machine, std::string_view name, Trapping<> result) {
  machine.copies.clear();
  if (result || result.error().code != TrapCode::kNoritoInvalid) return result;
  return trap(TrapCode::kNoritoInvalid, "{}: {}", name, result.error().message);
}

Trapping<> run_syscall(Machine& machine, Syscall number) {
  return concluded(machine, info_of(number).name, route(machine, number));
}

}  // namespace arbiter::ivm
