#include "engine/kappa/rule_table.h"

#include <memory>

#include "engine/codec/cbor.h"

namespace arbiter::kappa {
namespace {

/// A longer text stays in its tree, as a named one may be used any number of times.
constexpr size_t kMaxPackedTextBytes = 64;

/// Equal for instructions that do the same with their constants.
std::string shape_of(const std::vector<Instruction>& instructions) {
  std::string shape;
  codec::CborWriter writer(shape);
  for (const Instruction& each : instructions) {
    writer.integer(static_cast<int>(each.opcode)).integer(static_cast<int>(each.op));
    writer.integer(each.argument).integer(each.constant);
    writer.text(each.signature != nullptr ? each.signature->name : "");
    writer.text(each.field).array(each.below.size());
    for (const std::string& name : each.below) writer.text(name);
  }
  return shape;
}

}  // namespace

void RuleTable::add(const Rule& rule) {
  Code code = compile_rule(rule);
  std::pmr::polymorphic_allocator<> allocator(&packed_);
  auto* compiled = allocator.new_object<CompiledRule>();
  auto* constants = allocator.allocate_object<Operand>(code.constants.size());
  for (size_t i = 0; i < code.constants.size(); ++i) {
    const Operand& constant = code.constants[i];
    const bool packs = constant.type == Type::kText && constant.size <= kMaxPackedTextBytes;
    std::construct_at(constants + i, packs ? Operand::text(keep(constant.view())) : constant);
  }
  std::string shape = shape_of(code.instructions);
  const auto shared = by_shape_.try_emplace(std::move(shape), std::move(code.instructions)).first;
  sources_.push_back(std::move(code.sources));
  *compiled = {.program = {shared->second.data(), constants, sources_.back().data()},
               .name = keep(rule.name),
               .denial = rule.denial ? rule.denial->value->text() : nullptr,
               .rule = &rule};
  rules_.push_back(compiled);
}

std::string_view RuleTable::keep(std::string_view text) {
  auto* bytes = static_cast<char*>(packed_.allocate(text.size(), 1));
  return {bytes, text.copy(bytes, text.size())};
}

}  // namespace arbiter::kappa
