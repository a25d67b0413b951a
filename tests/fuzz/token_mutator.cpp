#include "tests/fuzz/token_mutator.h"

#include <algorithm>
#include <cctype>
#include <random>

#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {
namespace {

enum TokenKind : uint8_t { kWord, kNumber, kString, kSign };

const Inputs kEdgeNumbers = {"0",
                             "1",
                             "(-1)",
                             "63",
                             "64",
                             "255",
                             "256",
                             "32768",
                             "65536",
                             "2147483647",
                             "4294967296",
                             "9223372036854775807",
                             "(-9223372036854775807 - 1)"};

bool is_in_word(char byte) {
  return std::isalnum(static_cast<unsigned char>(byte)) != 0 || byte == '_';
}

TokenKind kind_of(std::string_view token) {
  if (token[0] >= '0' && token[0] <= '9') return kNumber;
  if (is_in_word(token[0])) return kWord;
  return token[0] == '"' ? kString : kSign;
}

/// Near enough to the tokens of all three languages.
size_t token_size(std::string_view rest) {
  if (rest[0] == '"') return std::min(rest.find_first_of("\"\n", 1), rest.size() - 1) + 1;
  if (!is_in_word(rest[0])) return std::max<size_t>(1, rest.find_first_not_of("+-*/%<>=!~&|^."));
  return std::find_if_not(rest.begin(), rest.end(), is_in_word) - rest.begin();
}

std::vector<std::string_view> tokens_of(std::string_view rest) {
  std::vector<std::string_view> tokens;
  while (!rest.empty()) {
    const std::string_view token = rest.substr(0, token_size(rest));
    if (token != " " && token != "\n") tokens.push_back(token);
    rest.remove_prefix(token.size());
  }
  return tokens;
}

/// The token at `index`, with the brackets that open there or just after it, and all within them.
std::string_view phrase_at(const std::vector<std::string_view>& tokens, size_t index) {
  size_t last = index;
  if (kind_of(tokens[last]) == kWord && last + 1 < tokens.size() && tokens[last + 1] == "(") ++last;
  for (int depth = 0; last + 1 < tokens.size(); ++last) {
    const char sign = tokens[last][0];
    depth +=
        (sign == '(' || sign == '{' || sign == '[') - (sign == ')' || sign == '}' || sign == ']');
    if (depth <= 0) break;
  }
  return {tokens[index].data(), tokens[last].data() + tokens[last].size()};
}

std::string_view line_around(std::string_view text, std::string_view token) {
  const size_t at = token.data() - text.data();
  const size_t start = text.rfind('\n', at) + 1;
  return text.substr(start, std::min(text.find('\n', at), text.size() - 1) + 1 - start);
}

}  // namespace

TokenMutator::TokenMutator(const Inputs& seeds) : lines_(pieces_of(seeds, "\n", "\n")) {
  for (const std::string& seed : seeds) {
    for (const std::string_view token : tokens_of(seed))
      tokens_by_kind_[kind_of(token)].emplace_back(token);
  }
}

std::string TokenMutator::mutated(std::string_view text, uint32_t seed) const {
  const std::vector<std::string_view> tokens = tokens_of(text);
  if (tokens.empty()) return lines_[seed % lines_.size()];
  std::mt19937 random(seed);
  const auto one_of = [&](const auto& list) { return std::string(list[random() % list.size()]); };
  const auto with = [&](std::string_view part, const std::string& other) {
    return std::string(text).replace(part.data() - text.data(), part.size(), other);
  };
  const auto index_of = [&](TokenKind kind) {
    size_t index = random() % tokens.size();
    for (int tries = 0; tries < 16 && kind_of(tokens[index]) != kind; ++tries)
      index = random() % tokens.size();
    return index;
  };

  const auto kind = static_cast<TokenKind>(random() % tokens_by_kind_.size());
  const size_t index = index_of(kind);
  const std::string_view token = tokens[index];
  const std::string_view phrase = phrase_at(tokens, index);
  const std::string_view line = line_around(text, token);
  const std::string other(phrase_at(tokens, index_of(random() % 2 == 0 ? kind : kWord)));
  switch (random() % 9) {
    case 0:
    case 1:
      return with(token, one_of(tokens_by_kind_[kind_of(token)]));
    case 2:
      return with(tokens[index_of(kNumber)], one_of(kEdgeNumbers));
    case 3:
    case 4:
      return with(phrase, other);
    case 5:
      return with(phrase, std::string(phrase) + " " + one_of(tokens_by_kind_[kSign]) + " " + other);
    case 6:
      return with(line.substr(0, 0), one_of(lines_) + "\n");
    case 7:
      return with(line.substr(0, 0), std::string(line_around(text, tokens[index_of(kWord)])));
    default:
      return with(random() % 2 == 0 ? line : phrase, "");
  }
}

}  // namespace arbiter::fuzz
