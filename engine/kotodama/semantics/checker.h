#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "engine/kotodama/semantics/analysis.h"

namespace arbiter::kotodama {

/// Carries out `analyse`. It recurses only as deep as the parser did.
class Checker {
 public:
  Checker(const Tree& tree, Analysis& analysis, Report& report)
      : tree_(tree), analysis_(analysis), types_(analysis.types), report_(report) {}

  void check_file();

 private:
  /// By name and contract.
  using Globals = std::map<std::pair<std::string_view, uint32_t>, Symbol>;

  /// An `if` or a loop that is being checked.
  struct Construct {
    const Statement* statement = nullptr;
    uint32_t edges = 0;  ///< That join in it and in those around it.
    Symbol iterated = {};
    Symbol key = {};
    bool is_loop = false;
    bool has_break = false;
  };

  ExpressionFacts& facts(const Expression& node) { return analysis_.expressions[node.id]; }
  StatementFacts& facts(const Statement& node) { return analysis_.statements[node.id]; }
  /// Reports an error, and gives the type of errors.
  const Type* fail(Code code, Span span, std::string message, std::string help = {});

  // declaration_check.cpp
  /// Gives a name that no other contract of the file has.
  std::string declare_global(Globals& globals, const Declaration& declaration, Symbol symbol);
  Symbol find_global(const Globals& globals, std::string_view name) const;
  void declare_state(const StateSyntax& syntax);
  void add_paths(State& state, const Type* type, const std::string& path, Span span);
  void declare_signature(Function& function);
  void check_trigger(const TriggerSyntax& syntax);
  std::vector<uint32_t> callees_first();

  // type_check.cpp
  const Type* resolve(const TypeSyntax& syntax);
  const Type* resolve_map(const TypeSyntax& syntax);
  const Type* resolve_struct(uint32_t index, Span use);
  const Type* within_limits(const Type* type, Span span);
  bool count_declared_parts(const Type* type, Span span);
  std::optional<int64_t> declared_bound(const Expression* bound);

  // statement_check.cpp. Those that give a bool say whether control can go on after them.
  void check_function(uint32_t index);
  Symbol find_value(std::string_view name) const;
  void bind(const Name& name, Symbol symbol);
  uint32_t declare_variable(const Name& name, const Type* type);
  void leave_scope(size_t bindings);
  void require_distinct(std::span<const Name> names);
  void enter_construct(const Statement& statement, uint32_t edges);
  bool leave_construct();
  void note_assignment(uint32_t index);
  bool check_block(const Block& block);
  bool check_statement(const Statement& statement);
  const Type* check_initialiser(const Statement& statement);
  void check_constant(const Statement& statement);
  void check_binding(const Statement& statement);
  void check_assignment(const Statement& statement);
  bool check_if(const Statement& statement);
  void check_return(const Statement& statement);

  // loop_check.cpp
  bool check_loop(const Statement& loop);
  void check_for_in(const Statement& loop);
  const Type* check_iteration(const Statement& loop);
  void check_jump(const Statement& statement);
  /// Reports a change that could add a key to, or take one from, a map that is being iterated.
  void guard_iteration(const Expression& map, const Expression* updated_key, Span span);

  // expression_check.cpp. `hint` is the type that the place wants, where that is known.
  const Type* check(const Expression& node, const Type* hint = nullptr);
  const Type* infer(const Expression& node, const Type* hint);
  void expect(const Expression& node, const Type* wanted);
  void convert(const Expression& node, const Type* wanted);
  const Type* mismatch(Span span, const Type* found, std::string_view wanted, bool wants_pointer);
  const Type* check_name(const Expression& node, bool may_be_state_map);
  /// Null after an error.
  const Type* check_map(const Expression& node);
  const Type* check_tuple(const Expression& node, const Type* hint);
  const Type* check_unary(const Expression& node);
  const Type* check_chain(const Expression& node);
  const Type* check_operator(Operator op, const Type* left, Span left_span,
                             const Expression& right);
  const Type* check_choice(const Expression& node, const Type* hint);
  const Type* check_member(const Expression& node);

  // call_check.cpp
  const Type* check_call(const Expression& node, const Type* hint);
  bool check_arity(const Expression& node, size_t least, size_t most);
  void check_arguments(const Expression& node, const std::vector<const Type*>& parameters);
  const Type* check_function_call(const Expression& node, uint32_t index);
  const Type* check_constructor(const Expression& node, ivm::TlvType pointer);
  const ivm::Tlv* construct(const Expression& argument, ivm::TlvType pointer);
  const Type* check_builtin(const Expression& node, const Builtin& builtin);
  void check_builtin_argument(const Expression& argument, std::string_view allowed);
  void check_builtin_rules(const Expression& node, const Builtin& builtin);
  void build_inline(const Expression& node, const Builtin& builtin);
  std::optional<codec::Value> inline_argument(const Expression& argument, std::string_view name,
                                              std::optional<ivm::TlvType> pointer);
  void check_transfer_batch(const Expression& node);

  // footprint.cpp
  void touch(std::string key, bool writes);
  /// Does nothing unless `place` names a state variable. `key` is a map's, if there is one.
  void touch_state(const Expression& place, const Expression* key, bool writes);
  void touch_ledger(const Expression& call, std::span<const Expression* const> arguments);
  void spread_footprints();
  void lint_opaque_calls();
  void lint_declarations();

  const Tree& tree_;
  Analysis& analysis_;
  Types& types_;
  Report& report_;

  Globals values_;     ///< States and constants.
  Globals callables_;  ///< Functions and structs.
  std::vector<const Type*> struct_types_;
  std::vector<uint32_t> open_structs_;
  std::set<const ivm::Tlv*> state_paths_;
  /// Calls whose reach is unknown, each with the function that makes it.
  std::vector<std::pair<const Function*, const Expression*>> opaque_calls_;
  size_t declared_parts_ = 0;
  /// So that a long constant is parsed once, however often it is used.
  std::map<std::tuple<const ivm::Tlv*, ivm::TlvType, bool>, const ivm::Tlv*> constructed_;

  uint32_t contract_ = 0;
  Function* function_ = nullptr;
  std::map<std::string_view, std::vector<Symbol>> locals_;  ///< The innermost last.
  std::vector<std::string_view> bindings_;
  std::vector<Construct> constructs_;
};

}  // namespace arbiter::kotodama
