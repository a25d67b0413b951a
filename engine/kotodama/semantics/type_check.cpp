#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using enum Type::Kind;

}  // namespace

const Type* Checker::resolve(const TypeSyntax& syntax) {
  const std::string_view name = syntax.name.text;
  if (name == "Map") return resolve_map(syntax);
  if (syntax.max_len != nullptr) {
    return fail(Code::kMapBounds, syntax.max_len->span, "only a map can have `@max_len`");
  }
  if (name.empty()) {
    if (syntax.arguments.size() > kMaxTypeParts || open_structs_.size() > kMaxTypeDepth) {
      return within_limits(nullptr, syntax.span);
    }
    // A tuple counts towards the depth as a struct does, so that the two cannot multiply.
    open_structs_.push_back(std::numeric_limits<uint32_t>::max());
    std::vector<const Type*> members;
    for (const TypeSyntax& member : syntax.arguments) members.push_back(resolve(member));
    open_structs_.pop_back();
    return within_limits(types_.compose(kTuple, std::move(members)), syntax.span);
  }
  if (!syntax.arguments.empty()) {
    return fail(Code::kArityMismatch, syntax.span, fmt::format("`{}` takes no types", name));
  }
  if (const Type* scalar = types_.named(name)) return scalar;
  const Symbol symbol = find_global(callables_, name);
  if (symbol.kind == Symbol::Kind::kStruct) return resolve_struct(symbol.index, syntax.span);
  return fail(Code::kUnresolvedName, syntax.span, fmt::format("unknown type `{}`", name));
}

const Type* Checker::resolve_map(const TypeSyntax& syntax) {
  if (syntax.arguments.size() != 2) {
    return fail(Code::kArityMismatch, syntax.span, "a map takes two types: Map<Key, Value>");
  }
  std::vector<const Type*> members;
  for (const TypeSyntax& argument : syntax.arguments) {
    const Type* member = argument.name.text == "Map" ? types_.unit : resolve(argument);
    if (!member->is_scalar()) {
      member = fail(Code::kTypeMismatch, argument.span,
                    "a map's keys and values are single words, not tuples, structs or maps",
                    "use one map for each field");
    }
    members.push_back(member);
  }
  return types_.compose(kMap, std::move(members));
}

const Type* Checker::resolve_struct(uint32_t index, Span use) {
  if (struct_types_[index] != nullptr) return struct_types_[index];
  const StructSyntax& syntax = tree_.structs[index];
  if (std::ranges::find(open_structs_, index) != open_structs_.end()) {
    return fail(Code::kTypeMismatch, use,
                fmt::format("the struct `{}` contains itself", syntax.name.text));
  }
  if (syntax.fields.size() > kMaxTypeParts || open_structs_.size() > kMaxTypeDepth) {
    return struct_types_[index] = within_limits(nullptr, use);
  }
  open_structs_.push_back(index);
  const uint32_t outer_contract = std::exchange(contract_, syntax.contract);
  Type record{kStruct, syntax.name.text};
  std::vector<Name> names;
  for (const TypedName& field : syntax.fields) {
    names.push_back(field.name);
    record.field_names.push_back(field.name.text);
    record.members.push_back(resolve(*field.type));
  }
  require_distinct(names);
  contract_ = outer_contract;
  open_structs_.pop_back();
  return struct_types_[index] = within_limits(types_.add_struct(record), syntax.name.span);
}

const Type* Checker::within_limits(const Type* type, Span span) {
  if (type != nullptr && type->parts <= kMaxTypeParts && type->depth <= kMaxTypeDepth) return type;
  return fail(Code::kLimit, span,
              fmt::format("a type has at most {} parts, nested at most {} deep", kMaxTypeParts,
                          kMaxTypeDepth));
}

bool Checker::count_declared_parts(const Type* type, Span span) {
  if (declared_parts_ > kMaxDeclaredParts) return false;
  declared_parts_ += 1 + type->parts;
  if (declared_parts_ <= kMaxDeclaredParts) return true;
  fail(Code::kLimit, span,
       fmt::format("the states and signatures have over {} parts in all", kMaxDeclaredParts));
  return false;
}

std::optional<int64_t> Checker::declared_bound(const Expression* bound) {
  if (bound == nullptr) return std::nullopt;
  // A parameter's type is looked at twice.
  if (facts(*bound).type != nullptr) return facts(*bound).number.value_or(0);
  expect(*bound, types_.integer);
  const std::optional<int64_t> number = facts(*bound).number;
  if (!number && !facts(*bound).type->is(kError)) {
    fail(Code::kNotConstant, bound->span, "this bound must be a constant",
         "for a bound that is known only at run time, use `.take(n)`");
  } else if (number && (*number < 0 || *number > std::numeric_limits<int32_t>::max())) {
    fail(Code::kMapBounds, bound->span, "a declared bound is from 0 to 2147483647");
  }
  return number.value_or(0);
}

}  // namespace arbiter::kotodama
