#include "engine/ledger/corpus.h"

#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/ledger/genesis.h"

namespace arbiter::ledger {
namespace {

Result<CorpusCase> read_corpus_case(std::string_view line) {
  auto object = codec::parse_json(line, kMaxEventNesting + 1);
  if (!object) return invalid("{}", object.error().message);
  codec::FieldReader fields(*object);
  CorpusCase read;
  read.request.caller = fields.text("caller").value_or("");
  read.request.tool = fields.text("tool").value_or("");
  read.time_ms = fields.integer("time_ms", 0, kMaxTimeMs);
  const bool has_event = fields.map("event") != nullptr;
  ARBITER_TRY(fields.finish());
  if (has_event) read.request.event = std::move(*object->map()->find("event")->map());
  ARBITER_TRY(check_limits(read.request));
  return read;
}

}  // namespace

std::string corpus_line(const Request& request, std::optional<int64_t> time_ms) {
  codec::Map fields = to_map(request);
  fields.erase("id");
  fields.erase("rule_version");
  if (time_ms) fields.set("time_ms", *time_ms);
  return codec::to_json(std::move(fields)) + '\n';
}

Result<uint64_t> read_corpus(std::string_view text,
                             const std::function<Status(CorpusCase&)>& visit) {
  if (text.size() > kMaxCorpusBytes)
    return invalid("the corpus has {} bytes, and the limit is {}", text.size(), kMaxCorpusBytes);
  uint64_t cases = 0;
  while (!text.empty()) {
    if (++cases > kMaxCorpusCases)
      return invalid("the corpus has more than {} cases, which is the limit", kMaxCorpusCases);
    const size_t end = std::min(text.find('\n'), text.size());
    Result<CorpusCase> read = read_corpus_case(text.substr(0, end));
    if (!read) return read.error().at(fmt::format("line {} of the corpus", cases));
    if (visit) ARBITER_TRY(visit(*read));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return cases;
}

}  // namespace arbiter::ledger
