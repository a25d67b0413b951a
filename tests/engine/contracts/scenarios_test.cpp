#include <sstream>

#include "engine/codec/json.h"
#include "engine/contracts/queries.h"
#include "engine/ledger/auditor.h"
#include "tests/engine/contracts/contract_chain.h"

/// Runs the files in scenarios/. Each is a list of blocks: a line, and the indented lines under it.
///
///     genesis                    Its body changes the genesis of `contract_network`.
///     source NAME                Its body is Kotodama.
///     CALLER TOOL WORD... [ARGUMENTS] {FIELDS}     A round of one request; see kWords.
///     wait MS                    A round of none, so much later.
///     ask WHAT WORD... {FIELDS}  A question about the state.
///
/// The body of the last three is what must come of them, line for line. An expected line may end in
/// `...`, and `@alice` is her account. An audit then runs the whole ledger again.
namespace arbiter::contracts {
namespace {

using Lines = std::vector<std::string>;

/// The fields for which a tool's or a question's words stand.
const std::map<std::string, Lines> kWords = {{"deploy", {"contract", "source"}},
                                             {"upgrade", {"contract", "source"}},
                                             {"deactivate", {"contract"}},
                                             {"call", {"contract", "entrypoint"}},
                                             {"trigger", {"contract", "trigger"}},
                                             {"grant", {"account", "right", "subject", "amount"}},
                                             {"revoke", {"account", "right", "subject"}},
                                             {"policy", {"asset", "manifest_root"}},
                                             {"dataspace", {"dataspace", "account"}},
                                             {"balance", {"account", "asset"}},
                                             {"state", {"contract", "name"}},
                                             {"asset", {"asset"}},
                                             {"domain", {"domain"}},
                                             {"nft", {"nft"}},
                                             {"role", {"role"}},
                                             {"detail", {"account", "name"}}};

struct Block {
  size_t line = 0;
  std::string head;
  Lines body = {};
};

std::string with_accounts_spelled(std::string text) {
  for (const auto* name : {"alice", "bob", "carol", "contract:c"}) {
    const std::string mark = std::string("@") + name;
    for (size_t at = 0; (at = text.find(mark, at)) != std::string::npos;)
      text.replace(at, mark.size(), Accounts().parse(name)->text());
  }
  return text;
}

std::vector<Block> read_blocks(const std::filesystem::path& path) {
  std::istringstream in(with_accounts_spelled(testing::read_file(path)));
  std::vector<Block> blocks;
  size_t number = 0;
  for (std::string line; ++number, std::getline(in, line);) {
    if (line.empty() || line.front() == '#') continue;
    line.starts_with("  ") ? blocks.back().body.push_back(line.substr(2))
                           : blocks.push_back({number, line});
  }
  return blocks;
}

codec::Map fields_of(const std::string& kind, std::istream& in) {
  std::string rest;
  std::getline(in, rest);
  const size_t words_end = std::min(rest.find_first_of("[{"), rest.size());
  codec::Map fields;
  std::istringstream words(rest.substr(0, words_end));
  size_t count = 0;
  for (std::string word; words >> word;) fields.set(kWords.at(kind).at(count++), word);
  for (std::string_view more = std::string_view(rest).substr(words_end); !more.empty();) {
    const codec::Value value = *codec::take_json(more);
    if (value.list() != nullptr) {
      fields.set("args", value);
      continue;
    }
    for (const auto& [name, field] : *value.map()) fields.set(name, field);
  }
  return fields;
}

void describe(const ledger::Entry& entry, Lines& lines) {
  if (!entry.outcome.admitted()) {
    lines.push_back(
        fmt::format("denied {} {}", name_of(entry.outcome.reason), entry.outcome.detail));
    return;
  }
  const Report report = entry.outcome.report.empty() ? Report() : testing::report_of(entry);
  std::string line = report.error.empty() ? "ok" : report.error + " " + report.message;
  if (!report.result.is_null()) line += " " + codec::to_json(report.result);
  if (entry.request.tool == "arbiterd.trigger")
    line.insert(0, *entry.request.event.find("trigger")->text() + ": ");
  lines.push_back(line);
  for (const codec::Value& event : report.events) lines.push_back("info " + codec::to_json(event));
}

class Scenario : public ::testing::TestWithParam<std::string> {
 protected:
  Lines play(const Block& block) {
    std::istringstream in(block.head);
    std::string first;
    std::string second;
    in >> first >> second;
    const std::string body = fmt::format("{}", fmt::join(block.body, "\n"));
    if (first == "genesis" || !chain_)
      chain_.emplace(*testing::contract_network(first == "genesis" ? body : "{}"));
    if (first == "source") programs_[second] = testing::compiled(body);
    if (first == "genesis" || first == "source") return block.body;
    if (first == "wait") {
      now_ms_ += std::stoll(second);
      return run({});
    }
    codec::Map fields = fields_of(second, in);
    if (first == "ask") {
      fields.set("what", second);
      const Result<codec::Value> answer = answer_question(fields, {}, chain_->state);
      return {answer ? codec::to_json(*answer) : answer.error().message};
    }
    if (const codec::Value* source = fields.find("source")) {
      const codec::Map code = *code_event("", programs_.at(*source->text()));
      fields.erase("source");
      for (const auto* name : {"code", "code_hash"}) fields.set(name, *code.find(name));
    }
    return run({{first, (kWords.contains(second) ? "contract." : "") + second, "", fields}});
  }

  Lines run(const std::vector<ledger::Request>& requests) {
    Lines lines;
    const ledger::Execution done = chain_->run(now_ms_, requests);
    for (const ledger::Entry& entry : done.entries) {
      EXPECT_TRUE(*ledger::decode_entry(encode_entry(entry)) == entry);
      describe(entry, lines);
    }
    return lines;
  }

  std::optional<testing::MemoryChain> chain_;
  std::map<std::string, std::string> programs_;
  int64_t now_ms_ = 0;
};

TEST_P(Scenario, GoesAsWritten) {
  const auto path =
      testing::project_path("tests/engine/contracts/scenarios") / (GetParam() + ".txt");
  for (const Block& block : read_blocks(path)) {
    Lines lines = play(block);
    for (size_t i = 0; i < std::min(lines.size(), block.body.size()); ++i) {
      const std::string& wanted = block.body[i];
      if (wanted.ends_with("...") && lines[i].starts_with(wanted.substr(0, wanted.size() - 3)))
        lines[i] = wanted;
    }
    EXPECT_EQ(lines, block.body) << path.filename().string() << ":" << block.line;
  }

  // With nothing in its cache of programs.
  const ledger::Network network = *ledger::Network::found(chain_->network.genesis);
  ledger::Auditor auditor(network);
  for (size_t round = 1; round < chain_->batches.size(); ++round)
    ASSERT_OK(auditor.add(chain_->batches[round]));
}

Lines scenario_names() {
  Lines names;
  for (const auto& file : std::filesystem::directory_iterator(
           testing::project_path("tests/engine/contracts/scenarios")))
    names.push_back(file.path().stem());
  std::sort(names.begin(), names.end());
  return names;
}

INSTANTIATE_TEST_SUITE_P(Contracts, Scenario, ::testing::ValuesIn(scenario_names()),
                         [](const auto& named) { return named.param; });

}  // namespace
}  // namespace arbiter::contracts
