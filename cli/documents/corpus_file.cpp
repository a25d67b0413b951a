#include "cli/documents/corpus_file.h"

#include "cli/input/request_source.h"
#include "cli/output/console.h"
#include "engine/ledger/corpus.h"
#include "host/files.h"

namespace arbiter::cli {

Result<std::string> read_corpus_file(input::RequestOptions options) {
  options.takes_time = true;
  ARBITER_ASSIGN(const auto source, input::RequestSource::open(options));
  for (const std::string& note : source.notes()) print_note(note);
  const std::string name = host::display_name(*options.file);
  std::string text;
  ARBITER_TRY(source.for_each([&](const input::LocatedRequest& located) -> Status {
    text += ledger::corpus_line(located.request, located.time_ms);
    if (text.size() <= ledger::kMaxCorpusBytes) return {};
    return invalid("{}: as JSON Lines it passes a corpus's limit of {} bytes", name,
                   ledger::kMaxCorpusBytes);
  }));
  if (const auto cases = ledger::read_corpus(text); !cases) return cases.error().at(name);
  return text;
}

Status add_corpus(const std::string& path, Draft& draft) {
  ARBITER_ASSIGN(codec::Value corpus, read_corpus_file({.file = path}));
  const codec::Value* drafted = draft.fields.find("corpus");
  if (drafted != nullptr && *drafted != corpus && *drafted != codec::Value(""))
    return invalid("{}: its \"corpus\" differs from --corpus; remove one", draft.name);
  draft.fields.set("corpus", std::move(corpus));
  return {};
}

}  // namespace arbiter::cli
