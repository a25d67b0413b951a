#include "engine/echolua/compiler/normaliser.h"

#include <vector>

#include "engine/echolua/compiler/folding.h"
#include "engine/echolua/compiler/scopes.h"

namespace arbiter::echolua::compiler {
namespace {

using Kind = Expression::Kind;

/// The first of the labels that only labels follow.
const Statement* first_closing_label(const Statement* block) {
  const Statement* first = nullptr;
  for (; block != nullptr; block = block->next) {
    if (block->kind != Statement::Kind::kLabel) {
      first = nullptr;
    } else if (first == nullptr) {
      first = block;
    }
  }
  return first;
}

void name_if_function(const Expression& value, std::string_view name) {
  constexpr size_t kMaxNameBytes = 200;
  if (value.kind == Kind::kFunction && value.function->name.empty()) {
    value.function->name = diagnostics::printable(name.substr(0, kMaxNameBytes));
  }
}

class Normaliser {
 public:
  Normaliser(Tree& tree, Report& report) : tree_(tree), report_(report), scopes_(tree, report) {}

  void function(Function& function) {
    scopes_.enter_function(function);
    declare(function.parameters);
    block(function.body);
    scopes_.leave_function();
  }

 private:
  void declare(Variable* variables) {
    for (; variables != nullptr; variables = variables->next) scopes_.declare(*variables);
  }

  /// The condition of a `repeat` is in the scope of its body.
  void block(Statement* first, Expression** until = nullptr) {
    scopes_.enter_block();
    const Statement* closing_label = until == nullptr ? first_closing_label(first) : nullptr;
    bool is_ending = false;
    for (Statement* each = first; each != nullptr; each = each->next) {
      is_ending = is_ending || each == closing_label;
      merge_local_function(*each);
      statement(*each, is_ending);
    }
    if (until != nullptr) expression(*until);
    scopes_.leave_block();
  }

  /// `local f; f = function ... end` is what `local function f` stands for.
  void merge_local_function(Statement& local) const {
    const Statement* assignment = local.next;
    if (local.kind != Statement::Kind::kLocal || local.values != nullptr ||
        local.variables->next != nullptr ||
        local.variables->attribute != Variable::Attribute::kNone || assignment == nullptr ||
        assignment->kind != Statement::Kind::kAssign) {
      return;
    }
    const Expression& target = *assignment->targets;
    if (target.kind != Kind::kName || target.next != nullptr ||
        tree_.text(target.span) != local.variables->name ||
        assignment->values->kind != Kind::kFunction || assignment->values->next != nullptr) {
      return;
    }
    local.kind = Statement::Kind::kLocalFunction;
    local.values = assignment->values;
    local.next = assignment->next;
  }

  void statement(Statement& statement, bool ends_block) {
    switch (statement.kind) {
      case Statement::Kind::kLocal:
        return local(statement);
      case Statement::Kind::kLocalFunction:
        declare(statement.variables);
        name_if_function(*statement.values, statement.variables->name);
        return list(statement.values);
      case Statement::Kind::kAssign:
        return assignment(statement);
      case Statement::Kind::kCall:
      case Statement::Kind::kReturn:
        return list(statement.values);
      case Statement::Kind::kDo:
      case Statement::Kind::kIf:
        for (Statement* clause = &statement; clause != nullptr; clause = clause->otherwise) {
          list(clause->values);
          block(clause->body);
        }
        return;
      case Statement::Kind::kWhile:
      case Statement::Kind::kRepeat:
      case Statement::Kind::kNumericFor:
      case Statement::Kind::kGenericFor:
        return loop(statement);
      case Statement::Kind::kLabel:
        return scopes_.place_label(statement, ends_block);
      case Statement::Kind::kGoto:
        return scopes_.aim_goto(statement);
      case Statement::Kind::kBreak:
        statement.kind = Statement::Kind::kGoto;
        return scopes_.aim_break(statement);
    }
  }

  void loop(Statement& loop) {
    const bool tests_last = loop.kind == Statement::Kind::kRepeat;
    if (!tests_last) list(loop.values);
    loop.has_closing_value = loop.kind == Statement::Kind::kGenericFor &&
                             (length_of(loop.values) > 3 || last_of(loop.values).is_open());
    scopes_.enter_loop(loop);
    declare(loop.variables);
    block(loop.body, tests_last ? &loop.values : nullptr);
    scopes_.leave_loop();
  }

  void local(Statement& statement) {
    list(statement.values);
    const Expression* value = statement.values;
    for (Variable* variable = statement.variables; variable != nullptr && value != nullptr;
         variable = variable->next, value = value->next) {
      variable->initial = value;
      variable->is_constant =
          variable->attribute == Variable::Attribute::kConst && value->kind == Kind::kConstant;
      name_if_function(*value, variable->name);
    }
    declare(statement.variables);
  }

  void assignment(Statement& statement) {
    for (Expression* target = statement.targets; target != nullptr; target = target->next) {
      target->is_target = true;
    }
    list(statement.targets);
    const Variable* last = last_of(statement.targets).variable;
    const uint32_t earlier_reads = last != nullptr ? last->reads : 0;
    list(statement.values);
    statement.reads_last_target = last != nullptr && last->reads != earlier_reads;

    for (const Expression *target = statement.targets, *value = statement.values;
         target != nullptr && value != nullptr; target = target->next, value = value->next) {
      if (target->kind == Kind::kVariable) {
        name_if_function(*value, target->variable->name);
      } else if (const std::string* key = tree_.string_of(*target->right)) {
        name_if_function(*value, *key);
      }
    }
  }

  void list(Expression*& first) {
    for (Expression** slot = &first; *slot != nullptr; slot = &(*slot)->next) expression(*slot);
  }

  /// Works from the far end of a chain of links back to `slot`, without recursion.
  void expression(Expression*& slot) {
    Expression* const next = slot->next;
    const size_t outer_links = links_.size();
    Expression* result = slot;
    for (; result->is_link(); result = result->left) links_.push_back(result);
    operands(*result);
    result = fold(tree_, *result);
    while (links_.size() > outer_links) {
      Expression& link = *links_.back();
      links_.pop_back();
      link.left = result;
      if (link.right != nullptr) expression(link.right);
      list(link.list);
      result = fold(tree_, link);
    }
    result->next = next;
    slot = result;
  }

  /// Of anything but a link.
  void operands(Expression& node) {
    if (node.kind == Kind::kName) return resolve(node);
    if (node.kind == Kind::kFunction) return function(*node.function);
    if (node.left != nullptr) expression(node.left);
    if (node.right != nullptr) expression(node.right);
    list(node.list);
    if (node.kind == Kind::kField) {
      if (const std::string* key = tree_.string_of(*node.left)) name_if_function(*node.right, *key);
    }
  }

  void resolve(Expression& node) {
    const std::string_view name = tree_.text(node.span);
    if (Variable* variable = scopes_.find(name)) return refer(node, *variable);
    node.kind = Kind::kIndex;
    node.left = tree_.add(Kind::kName, node.span, node.line);
    refer(*node.left, *scopes_.find(kEnvironmentName));
    node.right = tree_.add(tree_.constants.add(name), node.span, node.line);
  }

  void refer(Expression& node, Variable& variable) {
    if (node.is_target) {
      variable.is_assigned = true;
      if (variable.attribute != Variable::Attribute::kNone) {
        report_.error(node.span, "attempt to assign to const variable " + quoted(variable.name),
                      "a <const> or <close> variable keeps its first value; use another local");
      }
    } else if (variable.is_constant) {
      node.kind = Kind::kConstant;
      node.constant = variable.initial->constant;
      return;
    } else {
      ++variable.reads;
    }
    node.kind = Kind::kVariable;
    node.variable = &variable;
  }

  Tree& tree_;
  Report& report_;
  Scopes scopes_;
  std::vector<Expression*> links_;
};

}  // namespace

void normalise(Tree& tree, Report& report) {
  Normaliser(tree, report).function(tree.functions.front());
  // The chunk gets `_ENV` by value. To be assigned, it must become a local of the chunk, in a cell.
  Variable& environment = tree.variables.front();
  if (environment.is_assigned) environment.depth = 0;
}

}  // namespace arbiter::echolua::compiler
