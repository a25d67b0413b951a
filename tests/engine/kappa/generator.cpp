#include "tests/engine/kappa/generator.h"

#include <vector>

#include <fmt/core.h>

namespace arbiter::kappa {

// In a form, N is a number, C a condition, T a text, O a comparison, and K and W small constants.
std::string Generator::fill(std::string_view form, int depth) {
  std::string text;
  for (const char c : form) {
    switch (c) {
      case 'N':
        text += number(depth - 1);
        break;
      case 'C':
        text += condition(depth - 1);
        break;
      case 'T':
        text +=
            pick({"tool", "tool", "s", "s", "event.type", "mode", "x as text", "state.label(1)"});
        break;
      case 'O':
        text += pick({"==", "!=", "<", "<=", ">", ">="});
        break;
      case 'K':
        text += pick({"-1", "0", "1", "2"});
        break;
      case 'W':
        text += '"' + word() + '"';
        break;
      default:
        text += c;
    }
  }
  return text;
}

std::string Generator::number(int depth) {
  if (below(60) == 0) {
    return fill(
        pick({"9223372036854775807", "-9223372036854775808", "s", "(x > 0)", "decay(x, 1, 4998)",
              "decay(y, 0, 9996)", "max(x, 1, 1, 1, 1, 1, 1, 1, 1)",
              "abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(abs(y))))))))))))))))"}),
        0);
  }
  if (depth <= 0 || below(3) == 0) return fill(pick({"x", "x", "y", "o.z", "K", "K", "epoch"}), 0);
  return fill(pick({"(N + N)",
                    "(N - N - N)",
                    "(N * N)",
                    "(N / N)",
                    "(N % N)",
                    "-(N)",
                    "abs(N)",
                    "min(N, N, N)",
                    "max(N, N)",
                    "cap(N, N)",
                    "sqrt(N)",
                    "log2(N)",
                    "decay(N, 2500, N)",
                    "diminishing(N, N)",
                    "bps_mul(N, N)",
                    "bps_div(N, N)",
                    "(if C then N else N)",
                    "(N as decimal(1))",
                    "state.get(T)",
                    "stake.available(caller)",
                    "state.count(N, window=N)"}),
              depth);
}

std::string Generator::condition(int depth) {
  if (depth > 0 && below(3) == 0) {
    return fill(pick({"(C and C)", "(C or C)", "(C or C or C)", "not C", "(if C then C else C)",
                      "((C) == false)"}),
                depth);
  }
  return fill(pick({"N O K",
                    "N O K",
                    "K O N",
                    "N O N",
                    "N",
                    "flag",
                    "flag == true",
                    "T == W",
                    "T != W",
                    "T == T",
                    "T in [W, W]",
                    "N in [K, K]",
                    "N not in [K, N]",
                    "N in list",
                    "N in []",
                    "T like \"a*\"",
                    "T like \"*b\"",
                    "T not like \"a*b\"",
                    "T like W",
                    "has y",
                    "has o"}),
              depth);
}

std::string Generator::guard(size_t terms, int depth) {
  std::string text;
  const size_t equalities = below(4);
  for (size_t i = 0; i < terms; ++i) {
    text += i > 0 ? " and " : "";
    text += i >= equalities
                ? condition(depth)
                : fill(pick({"tool == W", "tool == W", "tool in [W, W]", "W == s", "x == K",
                             "x == K", "o.z in [K, K]", "flag == true", "(s == W and y == K)"}),
                       0);
  }
  return text;
}

std::string Generator::ruleset() {
  std::vector<std::string> effects(5);
  for (std::string& effect : effects) {
    effect = fill(pick({"admit", "deny W", "state.add(T, by=N)", "state.set(1, value=T)",
                        "stake.deposit(caller, N) stake.freeze(caller, N)",
                        "state.tick(N, window=N) stake.withdraw(caller, N)"}),
                  2);
  }
  std::string source;
  for (size_t count = 1 + below(24), i = 0; i < count; ++i) {
    const size_t terms = 1 + below(4);
    const bool is_ban = below(12) == 0;
    source += fmt::format("{} R{} {{ guard: {} effects: {} }}\n", is_ban ? "forbid" : "rule", i,
                          guard(terms, 2), is_ban ? "deny \"banned\"" : effects[terms]);
  }
  return source;
}

std::string Generator::event() {
  std::string text = fill(R"({"type":W)", 0);
  for (const auto& [name, form] : {std::pair("x", "K"),
                                   {"y", "K"},
                                   {"s", "W"},
                                   {"o", R"({"z":K})"},
                                   {"list", "[K,K]"},
                                   {"flag", below(2) == 0 ? "true" : "false"}}) {
    const std::string value =
        below(16) > 0 ? form
                      : pick({"null", "null", "W", "K", "0.25", "[W]", "99999999999999999999"});
    text += fmt::format(",\"{}\":{}", name, fill(value, 0));
  }
  return text + "}";
}

}  // namespace arbiter::kappa
