#include <fmt/core.h>

#include "tests/engine/kotodama/model.h"
#include "tests/engine/kotodama/sandbox.h"

namespace arbiter::kotodama::model {
namespace {

constexpr int kUnaryLevel = 12;

/// Higher binds tighter.
int level_of(const Node& node) {
  if (node.kind == Node::Kind::kChoice) return 0;
  if (node.kind == Node::Kind::kUnary || node.number < 0) return kUnaryLevel;
  if (node.kind != Node::Kind::kBinary) return kUnaryLevel + 1;
  const std::string wanted = " " + node.text + " ";
  int level = 1;
  for (const std::string_view operators :
       {" || ", " && ", " | ", " ^ ", " & ", " == != ", " < <= > >= ", " << >> ", " + - "}) {
    if (operators.find(wanted) != std::string_view::npos) break;
    ++level;
  }
  return level;
}

std::string text_of(const Node& node);

/// With no more parentheses than it needs, so that precedence is tested too.
std::string operand_text(const Node& node, int least_level) {
  return level_of(node) < least_level ? "(" + text_of(node) + ")" : text_of(node);
}

std::string joined(const std::vector<Node>& nodes, std::string_view separator) {
  std::string text;
  for (const Node& node : nodes) (text += text.empty() ? "" : separator) += text_of(node);
  return text;
}

std::string text_of(const Node& node) {
  using enum Node::Kind;
  const std::vector<Node>& all = node.children;
  const auto child = [&](size_t index) { return text_of(all[index]); };
  switch (node.kind) {
    case kNumber:
      return std::to_string(node.number);
    case kVariable:
      return node.text;
    case kUnary:
      return node.text + operand_text(all[0], kUnaryLevel);
    case kBinary:
      return fmt::format("{} {} {}", operand_text(all[0], level_of(node)), node.text,
                         operand_text(all[1], level_of(node) + 1));
    case kChoice:
      return fmt::format("{} ? {} : {}", operand_text(all[0], 1), child(1), child(2));
    case kField:
      return fmt::format("{}.x{}", operand_text(all[0], kUnaryLevel + 1), node.number);
    case kBuild:
    case kBuiltin:
      return fmt::format("{}({})", node.text, joined(all, ", "));
    case kCall:
      return fmt::format("f{}({})", node.number, joined(all, ", "));
    case kIndex:
      return fmt::format("{}[{}]", child(0), child(1));
    case kBlock:
      return "{\n" + joined(all, "\n") + "\n}";
    case kLet:
      return fmt::format("let {} = {};", node.text, child(0));
    case kUnpack:
      return fmt::format("let ({0}a, {0}b) = {1};", node.text, child(0));
    case kAssign:
      return fmt::format("{} {}= {};", child(0), node.text, child(1));
    case kDiscard:
      return child(0) + ";";
    case kIf: {
      std::string text;
      for (size_t i = 0; i < all.size(); i += 2) {
        text += i == 0 ? "" : " else ";
        text += i + 1 == all.size() ? child(i) : fmt::format("if {} {}", child(i), child(i + 1));
      }
      return text;
    }
    case kFor:
      return fmt::format("for let {0} = 0; {1}; {0}++ {2}", node.text, child(0), child(1));
    case kRange:
      return fmt::format("for {} in range({}, {}) {}", node.text, child(0), child(1), child(2));
    case kEach:
      return fmt::format("for ({0}a, {0}b) in {1}.range({2}, {2} + ({3})) {4}", node.text, child(0),
                         child(1), child(2), child(3));
    case kReturn:
      return fmt::format("return {};", child(0));
    default:
      return node.kind == kBreak ? "break;" : "continue;";
  }
}

std::string_view spelled(Type type) {
  constexpr std::string_view kNames[] = {"int", "bool", "Pair", "Wide", "Map<int, int>"};
  return kNames[static_cast<size_t>(type)];
}

}  // namespace

std::string source_of(const Program& program) {
  std::string source = R"(seiyaku Generated {
meta { max_cycles: 100_000_000 }
state int si; state Pair sp; state Map<int, int> sm; state Map<int, int> sn;
kotoage fn dump() {
  info(si); info(sp.x0); info(sp.x1);
  for (k, v) in sm.take(9) { info(k); info(v); }
  for (k, v) in sn.take(9) { info(k); info(v); }
}
struct Pair { x0: int, x1: int }
struct Wide { )" + repeated("x$: int, ", kWideFields) +
                       "}\n";
  for (size_t index = 0; index < program.size(); ++index) {
    const Function& function = program[index];
    source += fmt::format("{}fn f{}(", index + 1 == program.size() ? "kotoage " : "", index);
    for (size_t i = 0; i < function.parameters.size(); ++i) {
      source += fmt::format("p{}: {}, ", i, spelled(function.parameters[i]));
    }
    source += fmt::format(") -> {} {}\n", spelled(function.result), text_of(function.body));
  }
  return source + "}\n";
}

}  // namespace arbiter::kotodama::model
