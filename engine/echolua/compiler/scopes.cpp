#include "engine/echolua/compiler/scopes.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/limits.h"

namespace arbiter::echolua::compiler {

Scopes::Scopes(Tree& tree, Report& report) : tree_(tree), report_(report) {
  Variable& environment = tree.variables.front();
  environment.depth = depth();
  visible_[environment.name] = &environment;
}

void Scopes::enter_function(Function& function) {
  functions_.push_back({&function, locals_.size()});
  enter_block();
}

void Scopes::leave_function() {
  leave_block();
  for (const auto& [name, jumps] : functions_.back().forward_gotos) {
    for (const ForwardGoto& jump : jumps) {
      report_.error(jump.statement->span,
                    fmt::format("no visible label {} for <goto> at line {}", quoted(name),
                                jump.statement->line),
                    "a label must be in this block or one around it, in the same function");
    }
  }
  functions_.pop_back();
}

void Scopes::enter_loop(Statement& loop) {
  enter_block();
  if (loop.has_closing_value) defer();
  number(loop, functions_.back().deferred);
  functions_.back().loops.push_back(&loop);
}

void Scopes::leave_loop() {
  functions_.back().loops.pop_back();
  leave_block();
}

void Scopes::enter_block() {
  blocks_.push_back({locals_.size(), labels_.size(), gotos_, functions_.back().deferred});
}

void Scopes::leave_block() {
  const Block block = blocks_.back();
  blocks_.pop_back();
  for (; locals_.size() > block.locals; locals_.pop_back()) {
    *locals_.back().binding = locals_.back().shadowed;
  }
  for (; labels_.size() > block.labels; labels_.pop_back()) {
    functions_.back().labels.erase(labels_.back());
  }
  functions_.back().deferred = block.deferred;
}

void Scopes::declare(Variable& variable) {
  if (locals_.size() - functions_.back().first_local == kMaxLocals) {
    report_.error(variable.span, fmt::format("too many local variables (limit is {})", kMaxLocals),
                  "keep some in a table, or end their scope sooner with `do ... end`");
  }
  variable.depth = depth();
  Variable*& binding = visible_[variable.name];
  locals_.push_back({&variable, &binding, std::exchange(binding, &variable)});
  if (variable.attribute == Variable::Attribute::kClose) defer();
}

Variable* Scopes::find(std::string_view name) {
  const auto found = visible_.find(name);
  Variable* variable = found == visible_.end() ? nullptr : found->second;
  if (variable != nullptr && variable->depth != depth()) variable->is_captured = true;
  return variable;
}

void Scopes::number(Statement& destination, int32_t deferred) {
  destination.label = functions_.back().function->labels++;
  destination.deferred = deferred;
}

void Scopes::place_label(Statement& label, bool ends_block) {
  FunctionScope& scope = functions_.back();
  const std::string_view name = tree_.text(label.span);
  const auto [place, is_new] = scope.labels.try_emplace(name, &label);
  if (!is_new) {
    report_.error(
        label.span,
        fmt::format("label {} already defined on line {}", quoted(name), place->second->line),
        "give one of them another name");
    return;
  }
  labels_.push_back(name);
  number(label, ends_block ? blocks_.back().deferred : scope.deferred);

  const auto waiting = scope.forward_gotos.find(name);
  if (waiting == scope.forward_gotos.end()) return;
  // Those from before this block cannot see into it.
  for (auto& jumps = waiting->second; !jumps.empty() && jumps.back().serial >= blocks_.back().gotos;
       jumps.pop_back()) {
    jumps.back().statement->destination = &label;
    if (!ends_block) check_skips_no_local(*jumps.back().statement);
  }
}

void Scopes::check_skips_no_local(const Statement& jump) {
  const auto skipped = std::partition_point(
      locals_.begin(), locals_.end(),
      [&](const Local& local) { return local.variable->span.begin < jump.span.begin; });
  if (skipped == locals_.end()) return;
  const std::string label = quoted(tree_.text(jump.span));
  report_.error(
      jump.span,
      fmt::format("<goto {}> at line {} jumps into the scope of local {}",
                  label.substr(1, label.size() - 2), jump.line, quoted(skipped->variable->name)),
      "declare the local before the `goto`, or put it in a `do ... end` of its own");
}

void Scopes::aim_goto(Statement& jump) {
  FunctionScope& scope = functions_.back();
  const std::string_view name = tree_.text(jump.span);
  if (const auto label = scope.labels.find(name); label != scope.labels.end()) {
    jump.destination = label->second;
  } else {
    scope.forward_gotos[name].push_back({&jump, gotos_++});
  }
}

void Scopes::aim_break(Statement& jump) {
  const auto& loops = functions_.back().loops;
  if (loops.empty()) {
    report_.error(jump.span, fmt::format("break outside loop at line {}", jump.line),
                  "to leave a function, write `return`");
  } else {
    jump.destination = loops.back();
  }
}

}  // namespace arbiter::echolua::compiler
