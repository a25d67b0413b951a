#include "engine/ivm/vm/run.h"

#include <algorithm>

#include "engine/codec/text.h"
#include "engine/ivm/vm/machine.h"

namespace arbiter::ivm {
namespace {

using codec::Value;

/// Converting a pointer to or from JSON.
uint64_t conversion_gas(const Type& type, TlvView value) {
  if (type.kind == Type::Kind::kString) return kTextPrice.of(value.payload.size());
  const bool is_spelled = value.type == TlvType::kAccountId || type.kind == Type::Kind::kNumeric;
  return decoding_gas(value) + (is_spelled ? kSpellingPrice.fixed : 0);
}

/// Turns arguments into words.
class ArgumentWriter {
 public:
  explicit ArgumentWriter(Machine& machine) : machine_(machine) {}

  const std::vector<uint64_t>& words() const { return words_; }

  Trapping<> add(const Type& type, const Value& json) {
    switch (type.kind) {
      case Type::Kind::kInt:
        if (!json.integer()) return mismatch(type, json);
        words_.push_back(static_cast<uint64_t>(*json.integer()));
        return {};
      case Type::Kind::kBool:
        if (!json.boolean()) return mismatch(type, json);
        words_.push_back(*json.boolean());
        return {};
      case Type::Kind::kTuple:
      case Type::Kind::kStruct:
        return add_members(type, json);
      case Type::Kind::kMap:
        return add_pair(type, json);
      default: {
        const auto value = pointer_from_json(type, json);
        if (!value) return Trap{TrapCode::kBadCall, value.error().message};
        ARBITER_TRY(machine_.charge(conversion_gas(type, *value)));
        ARBITER_ASSIGN(words_.emplace_back(), machine_.keep(*value));
        return {};
      }
    }
  }

  Trapping<> add_untyped(const Value& json) {
    if (json.integer()) return add({Type::Kind::kInt}, json);
    if (json.boolean()) return add({Type::Kind::kBool}, json);
    if (json.decimal()) return add({Type::Kind::kNumeric}, json);
    if (const std::string* text = json.text()) {
      for (const TlvType type : {AccountId::kType, AssetDefinitionId::kType, NftId::kType}) {
        if (tlv_from_text(type, *text)) return add({Type::Kind::kPointer, type}, json);
      }
      return add({Type::Kind::kPointer, Name::kType}, json);
    }
    if (json.map() && json.map()->size() == 1) {
      const auto& [name, content] = *json.map()->begin();
      if (name == "Numeric") return add({Type::Kind::kNumeric}, content);
      if (const auto type = tlv_type_named(name))
        return add({Type::Kind::kPointer, *type}, content);
    }
    return add({Type::Kind::kPointer, Json::kType}, json);
  }

 private:
  static Trap mismatch(const Type& type, const Value& json) {
    return trap(TrapCode::kBadCall, "expected {}, not {}", type.text(), json.type_name());
  }

  Trapping<> add_members(const Type& type, const Value& json) {
    const codec::List* list = json.list();
    const codec::Map* map = type.kind == Type::Kind::kStruct ? json.map() : nullptr;
    if (!list && !map) return mismatch(type, json);
    if ((list ? list->size() : map->size()) != type.members.size()) {
      return trap(TrapCode::kBadCall, "{} has {} members", type.text(), type.members.size());
    }
    for (size_t i = 0; i < type.members.size(); ++i) {
      const Field& member = type.members[i];
      const Value* value = list ? &(*list)[i] : map->find(member.name);
      if (!value) return trap(TrapCode::kBadCall, "the field `{}` is missing", member.name);
      ARBITER_TRY(add(member.type, *value));
    }
    return {};
  }

  Trapping<> add_pair(const Type& type, const Value& json) {
    ArgumentWriter pair(machine_);
    ARBITER_TRY(pair.add_members(type, json));
    ARBITER_ASSIGN(const uint64_t address, machine_.allocate(8 * pair.words_.size()));
    for (size_t i = 0; i < pair.words_.size(); ++i) {
      ARBITER_TRY(machine_.store(address + 8 * i, pair.words_[i]));
    }
    words_.push_back(address);
    return {};
  }

  Machine& machine_;
  std::vector<uint64_t> words_;
};

/// Turns the words that an entrypoint has left into JSON.
class ResultReader {
 public:
  /// `stack` is where r31 pointed at the start.
  ResultReader(Machine& machine, uint64_t stack) : machine_(machine), next_address_(stack) {}

  Trapping<Value> read(const Type& type) {
    ARBITER_TRY(take_room(8));
    if (type.kind == Type::Kind::kTuple || type.kind == Type::Kind::kStruct) return members(type);
    ARBITER_ASSIGN(const uint64_t word, next_word());
    if (type.kind == Type::Kind::kInt) return Value(static_cast<int64_t>(word));
    if (type.kind == Type::Kind::kBool) return Value(word != 0);
    if (word == 0) return type.kind == Type::Kind::kNumeric ? Value("0") : Value();
    if (type.kind == Type::Kind::kMap) return pair_at(type, word);
    ARBITER_ASSIGN(const TlvView value, machine_.value_at(word));
    ARBITER_TRY(take_room(value.payload.size()));
    ARBITER_TRY(machine_.charge(conversion_gas(type, value)));
    auto json = pointer_to_json(type, value);
    if (!json) return trap(TrapCode::kNoritoInvalid, "the result: {}", json.error().message);
    return *std::move(json);
  }

 private:
  Trapping<> take_room(size_t size_bytes) {
    size_bytes_ += size_bytes;
    if (size_bytes_ <= kMaxValueBytes) return {};
    return trap(TrapCode::kLimit, "a result has at most {} bytes", kMaxValueBytes);
  }

  Trapping<uint64_t> next_word() {
    if (next_register_ < kFirstArgumentRegister + kArgumentRegisters) {
      return machine_.registers[next_register_++];
    }
    next_address_ += 8;
    return machine_.load(next_address_ - 8);
  }

  Trapping<Value> members(const Type& type) {
    codec::List list;
    codec::Map map;
    for (const Field& member : type.members) {
      ARBITER_TRY(take_room(member.name.size()));
      ARBITER_ASSIGN(Value value, read(member.type));
      if (type.kind == Type::Kind::kStruct) {
        map.set(member.name, std::move(value));
      } else {
        list.push_back(std::move(value));
      }
    }
    return type.kind == Type::Kind::kStruct ? Value(std::move(map)) : Value(std::move(list));
  }

  Trapping<Value> pair_at(const Type& type, uint64_t address) {
    const size_t resume_register = std::exchange(next_register_, kRegisters);
    const uint64_t resume_address = std::exchange(next_address_, address);
    auto pair = members(type);
    next_register_ = resume_register;
    next_address_ = resume_address;
    return pair;
  }

  Machine& machine_;
  size_t next_register_ = kFirstArgumentRegister;
  uint64_t next_address_;
  size_t size_bytes_ = 0;
};

/// Null for a start at the first instruction that no table describes.
Trapping<const Entrypoint*> chosen_entrypoint(const Machine& machine) {
  const Interface* interface = machine.program.interface();
  const std::string& name = machine.invocation.entrypoint;
  if (name.empty()) return interface ? interface->default_entrypoint() : nullptr;
  const Entrypoint* entry = interface ? interface->find_entrypoint(name) : nullptr;
  if (entry) return entry;
  return trap(TrapCode::kBadCall, "there is no entrypoint `{}`{}", name,
              interface ? "" : ": the program has no table of them");
}

Trapping<> enter(Machine& machine, const Entrypoint* entry) {
  const codec::List& arguments = machine.invocation.arguments;
  if (entry && arguments.size() != entry->parameters.size()) {
    const size_t wanted = entry->parameters.size();
    return trap(TrapCode::kBadCall, "`{}` takes {} argument{}, not {}", entry->name, wanted,
                wanted == 1 ? "" : "s", arguments.size());
  }
  if (!entry && arguments.size() > kMaxFlatWords) {
    return trap(TrapCode::kBadCall, "a call has at most {} arguments", kMaxFlatWords);
  }
  ArgumentWriter writer(machine);
  for (size_t i = 0; i < arguments.size(); ++i) {
    const auto added = entry ? writer.add(entry->parameters[i].type, arguments[i])
                             : writer.add_untyped(arguments[i]);
    if (added) continue;
    return trap(added.error().code, "argument {}: {}",
                entry ? "`" + entry->parameters[i].name + "`" : std::to_string(i + 1),
                added.error().message);
  }

  const std::vector<uint64_t>& words = writer.words();
  const size_t widest = std::max(words.size(), entry ? entry->result.flat_words() : 0);
  const size_t spilled = widest - std::min<size_t>(widest, kArgumentRegisters);
  const uint64_t stack = machine.registers[kStackRegister] -= (spilled + 1) / 2 * 16;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i < kArgumentRegisters) {
      machine.registers[kFirstArgumentRegister + i] = words[i];
    } else {
      ARBITER_TRY(machine.store(stack + 8 * (i - kArgumentRegisters), words[i]));
    }
  }
  if (machine.program.interface())
    machine.registers[kLinkRegister] = machine.container.image.size();
  if (entry) machine.pc += entry->word * kWordBytes;
  return {};
}

Trapping<> run_to_end(Machine& machine) {
  const bool zk = machine.container.header.zk;
  while (!machine.halted) {
    if (!zk && !machine.invocation.single_step) run_fast(machine);
    if (auto stepped = step(machine); !stepped) {
      // What goes wrong after a failed assertion follows from it.
      if (machine.failed_constraint) return *machine.failed_constraint;
      machine.outcome.address = machine.pc;
      return stepped;
    }
  }
  Trapping<> padded;
  if (zk && machine.cycles < machine.max_cycles) {
    padded = machine.charge(machine.max_cycles - machine.cycles);
    machine.cycles = machine.max_cycles;
  }
  return machine.failed_constraint ? *machine.failed_constraint : padded;
}

Trapping<Value> call_entrypoint(Machine& machine) {
  ARBITER_ASSIGN(const Entrypoint* entry, chosen_entrypoint(machine));
  ARBITER_TRY(enter(machine, entry));
  ResultReader reader(machine, machine.registers[kStackRegister]);
  ARBITER_TRY(run_to_end(machine));
  if (!entry) return reader.read({Type::Kind::kInt});
  return entry->result == Type() ? Value() : reader.read(entry->result);
}

/// A message may hold any bytes that a program or a caller chose.
std::string bounded_message(std::string_view message) {
  const auto cut = [](std::string_view text) {
    size_t size = std::min(text.size(), kMaxTrapMessageBytes);
    while (size > 0 && size < text.size() && (text[size] & 0xc0) == 0x80) --size;
    return text.substr(0, size);
  };
  return std::string(cut(readable_text(cut(message))));
}

}  // namespace

Outcome run(const Program& program, const Invocation& invocation, Host& host) {
  Machine machine(program, invocation, host);
  auto result = call_entrypoint(machine);
  Outcome outcome = std::move(machine.outcome);
  if (result) {
    outcome.result = *std::move(result);
  } else {
    outcome.trap = Trap{result.error().code, bounded_message(result.error().message)};
  }
  outcome.gas_used = invocation.gas_limit - machine.gas;
  outcome.cycles = machine.cycles;
  return outcome;
}

}  // namespace arbiter::ivm
