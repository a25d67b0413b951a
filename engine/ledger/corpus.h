#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "engine/ledger/request.h"

/// The standing corpus, on which parity runs from the opening state of the genesis. It is text with
/// a case on each line: a JSON object with any of `caller`, `tool`, `event` and `time_ms`.
namespace arbiter::ledger {

inline constexpr size_t kMaxCorpusBytes = size_t{16} << 20;
inline constexpr uint64_t kMaxCorpusCases = 250'000;

struct CorpusCase {
  Request request;
  std::optional<int64_t> time_ms;  ///< Without one, that of the case before.
};

/// One line, with its end. It leaves out the request's `id` and `rule_version`.
std::string corpus_line(const Request& request, std::optional<int64_t> time_ms);

/// Gives the count of cases. An error of the text's names its line. One of `visit`'s, which may be
/// empty, ends the reading and is passed on.
Result<uint64_t> read_corpus(std::string_view text,
                             const std::function<Status(CorpusCase&)>& visit = {});

}  // namespace arbiter::ledger
