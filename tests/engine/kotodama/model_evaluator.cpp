#include <algorithm>
#include <map>

#include "tests/engine/kotodama/model.h"

namespace arbiter::kotodama::model {
namespace {

using Words = std::vector<int64_t>;

struct Stop {
  std::string code;  ///< Empty when the run takes too long.
};

struct ByLittleEndianBytes {
  bool operator()(int64_t a, int64_t b) const {
    return __builtin_bswap64(a) < __builtin_bswap64(b);
  }
};

int64_t calculate(const std::string& op, int64_t a, int64_t b) {
  __extension__ const __int128 wide = a;
  if ((op == "/" || op == "%") && b == 0) throw Stop{"E_DIV_BY_ZERO"};
  if (op == "+") return static_cast<int64_t>(wide + b);
  if (op == "-") return static_cast<int64_t>(wide - b);
  if (op == "*") return static_cast<int64_t>(wide * b);
  if (op == "/") return static_cast<int64_t>(wide / b);
  if (op == "%") return static_cast<int64_t>(wide % b);
  if (op == "<<") return a << (b & 63);
  if (op == ">>") return a >> (b & 63);
  if (op == "&") return a & b;
  if (op == "|") return a | b;
  if (op == "^") return a ^ b;
  if (op == "!=") return a != b;
  return (op[0] == '<' && a < b) || (op[0] == '>' && a > b) || (op.back() == '=' && a == b);
}

/// A map's value is its index in `maps_`, where the two in state come first.
class Evaluator {
  using enum Node::Kind;

 public:
  explicit Evaluator(const Program& program) : program_(program) {}

  Evaluation run(const Words& arguments) {
    std::vector<Words> values;
    for (const int64_t argument : arguments) values.push_back({argument});
    try {
      found_.result = std::to_string(call(program_.back(), values)[0]);
    } catch (const Stop& stop) {
      found_.result = stop.code;
      found_.took_too_long = stop.code.empty();
    }
    found_.dump = {state_["si"][0], state_["sp"][0], state_["sp"][1]};
    for (const size_t map : {0, 1}) {
      for (const auto& [key, value] : maps_[map])
        found_.dump.insert(found_.dump.end(), {key, value});
    }
    return found_;
  }

 private:
  enum class Flow : uint8_t { kOn, kBroke, kContinued, kReturned };

  Words& variable(const std::string& name) { return (name[0] == 's' ? state_ : locals_)[name]; }
  int64_t word(const Node& node) { return value(node)[0]; }

  Words call(const Function& function, const std::vector<Words>& arguments) {
    std::map<std::string, Words> other;
    for (size_t i = 0; i < arguments.size(); ++i) other["p" + std::to_string(i)] = arguments[i];
    other.swap(locals_);
    execute(function.body);
    other.swap(locals_);
    return returned_;
  }

  int64_t get(int64_t map, int64_t key) { return maps_[map].contains(key) ? maps_[map][key] : 0; }

  /// A map in memory holds one pair.
  void put(int64_t map, int64_t key, int64_t word) {
    if (map > 1) maps_[map].clear();
    const bool is_new = maps_[map].insert_or_assign(key, word).second;
    if (is_new && map == 0 && iterations_ > 0) throw Stop{"E_ITER_MUTATION"};
  }

  int64_t builtin(const std::string& name, const Words& given) {
    if (name == "min") return std::min(given[0], given[1]);
    if (name == "max") return std::max(given[0], given[1]);
    if (name == "assert" && given[0] == 0) throw Stop{"E_ASSERT"};
    if (name == "info") found_.events.push_back(given[0]);
    if (name == "Map::new") maps_.push_back({{0, 0}});
    if (given.size() < 2) return static_cast<int64_t>(maps_.size()) - 1;
    const int64_t map = given[0];
    const bool is_there = maps_[map].contains(given[1]);
    if (name == "remove" && is_there) {
      maps_[map].erase(given[1]);
      if (map > 1) put(map, 0, 0);
      if (map == 0 && iterations_ > 0) throw Stop{"E_ITER_MUTATION"};
    }
    if (given.size() == 2) return is_there;
    if (!is_there && name == "get_or_insert_default") put(map, given[1], given[2]);
    return is_there ? get(map, given[1]) : given[2];
  }

  Words value(const Node& node) {
    if (++steps_ > 60'000 || found_.events.size() > 500) throw Stop();
    const std::vector<Node>& all = node.children;
    if (node.kind == kChoice) return value(all[word(all[0]) != 0 ? 1 : 2]);
    if (node.text == "&&") return {word(all[0]) != 0 && word(all[1]) != 0};
    if (node.text == "||") return {word(all[0]) != 0 || word(all[1]) != 0};
    std::vector<Words> values;
    Words firsts;
    for (const Node& child : all) firsts.push_back(values.emplace_back(value(child))[0]);
    switch (node.kind) {
      case kVariable:
        return variable(node.text);
      case kUnary:
        return {node.text == "!" ? 1 - firsts[0]
                                 : calculate("-", node.text == "~" ? -1 : 0, firsts[0])};
      case kBinary:
        return {calculate(node.text, firsts[0], firsts[1])};
      case kField:
        return {values[0][node.number]};
      case kBuild:
        return firsts;
      case kCall:
        return call(program_[node.number], values);
      case kBuiltin:
        return {builtin(node.text, firsts)};
      case kIndex:
        return {get(firsts[0], firsts[1])};
      default:
        return {node.number};
    }
  }

  void assign(const Node& node) {
    const Node& target = node.children[0];
    const bool is_entry = target.kind == kIndex;
    const int64_t map = is_entry ? word(target.children[0]) : 0;
    const int64_t key = is_entry ? word(target.children[1]) : 0;
    const int64_t old = is_entry ? get(map, key) : word(target);
    Words result = value(node.children[1]);
    if (!node.text.empty()) result = {calculate(node.text, old, result[0])};
    if (is_entry) return put(map, key, result[0]);
    variable(target.text) = result;
  }

  /// Whether the loop goes on.
  bool turn(const Node& loop, Flow& flow) {
    const Flow end = execute(loop.children.back());
    if (end == Flow::kReturned) flow = end;
    return end == Flow::kOn || end == Flow::kContinued;
  }

  Flow repeat(const Node& loop) {
    const std::vector<Node>& all = loop.children;
    Flow flow = Flow::kOn;
    if (loop.kind == kFor) {
      for (variable(loop.text) = {0}; word(all[0]) != 0 && turn(loop, flow);)
        ++variable(loop.text)[0];
    } else if (loop.kind == kRange) {
      for (int64_t i = word(all[0]), end = word(all[1]); i < end; ++i) {
        variable(loop.text) = {i};
        if (!turn(loop, flow)) break;
      }
    } else {
      const int64_t start = word(all[1]);
      const int64_t end = start + word(all[2]);
      Words keys;
      for (const auto& entry : maps_[0]) keys.push_back(entry.first);
      ++iterations_;
      for (int64_t i = start; i < std::min(end, std::ssize(keys)); ++i) {
        variable(loop.text + "a") = {keys[i]};
        variable(loop.text + "b") = {get(0, keys[i])};
        if (!turn(loop, flow)) break;
      }
      --iterations_;
    }
    return flow;
  }

  Flow execute(const Node& node) {
    const std::vector<Node>& all = node.children;
    switch (node.kind) {
      case kBlock:
        for (const Node& child : all) {
          if (const Flow flow = execute(child); flow != Flow::kOn) return flow;
        }
        break;
      case kLet:
        variable(node.text) = value(all[0]);
        break;
      case kUnpack: {
        const Words pair = value(all[0]);
        variable(node.text + "a") = {pair[0]};
        variable(node.text + "b") = {pair[1]};
        break;
      }
      case kAssign:
        assign(node);
        break;
      case kDiscard:
        value(all[0]);
        break;
      case kIf:
        for (size_t i = 0; i < all.size(); i += 2) {
          if (i + 1 == all.size()) return execute(all[i]);
          if (word(all[i]) != 0) return execute(all[i + 1]);
        }
        break;
      case kBreak:
        return Flow::kBroke;
      case kContinue:
        return Flow::kContinued;
      case kReturn:
        returned_ = value(all[0]);
        return Flow::kReturned;
      default:
        return repeat(node);
    }
    return Flow::kOn;
  }

  const Program& program_;
  std::map<std::string, Words> state_ = {{"si", {0}}, {"sp", {0, 0}}, {"sm", {0}}, {"sn", {1}}};
  std::map<std::string, Words> locals_;
  std::vector<std::map<int64_t, int64_t, ByLittleEndianBytes>> maps_{2};
  Words returned_;
  size_t iterations_ = 0;
  size_t steps_ = 0;
  Evaluation found_;
};

}  // namespace

Evaluation evaluate(const Program& program, const std::vector<int64_t>& arguments) {
  return Evaluator(program).run(arguments);
}

}  // namespace arbiter::kotodama::model
