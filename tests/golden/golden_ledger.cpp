#include <future>
#include <sstream>

#include "engine/codec/json.h"
#include "engine/contracts/report.h"
#include "engine/contracts/requests.h"
#include "engine/folds/proving.h"
#include "engine/folds/result_pages.h"
#include "engine/kotodama/compiler.h"
#include "engine/ledger/draw.h"
#include "engine/ledger/fold_acts.h"
#include "tests/engine/ivm/vm/assembler.h"
#include "tests/engine/ledger/memory_chain.h"
#include "tests/support/test_folds.h"
#include "tests/support/test_proposals.h"

/// Runs ledger.txt, which explains its own lines, and prints all that two arbiters must agree on.
namespace arbiter::testing {
namespace {

constexpr uint8_t kDrawKey = 9;
constexpr uint64_t kFoldFuel = 3'000'000;
constexpr uint64_t kFoldStateBytes = 100'000;
/// Of a round with more, only the totals are printed.
constexpr size_t kMostEntriesShown = 100;

template <typename T, typename E>
T must(Result<T, E> result) {
  if (!result) throw std::runtime_error(result.error().message);
  return *std::move(result);
}

std::string golden_file(std::string_view name) {
  return read_file(project_path("tests/golden") / name);
}

std::string take_word(std::string_view& text) {
  const std::string word(text.substr(0, text.find(' ')));
  text.remove_prefix(std::min(text.find_first_not_of(' ', word.size()), text.size()));
  return word;
}

ledger::Network golden_network() {
  const ledger::Genesis founding = {.time_ms = kStartMs,
                                    .arbiters = {{"", test_key(0).public_key()}},
                                    .rules = golden_file("rules.kappa")};
  ledger::Genesis genesis = must(complete_genesis(json(golden_file("genesis.json")), founding));
  genesis.draw_keys = {{"lots", test_key(kDrawKey).public_key()}};
  return must(ledger::Network::found(std::move(genesis)));
}

ledger::Registration golden_fold() {
  const std::string source = golden_file("fold.lua");
  auto [program, findings] =
      echolua::compiler::compile(source, "fold.lua", echolua::Profile::kFold);
  if (!program) throw std::runtime_error(render(findings, "fold.lua", source));
  return {"golden", *std::move(program), kFoldFuel, kFoldStateBytes};
}

std::string contract_code(const std::string& name) {
  const std::string source = golden_file(name);
  if (!name.ends_with(".ko")) return ivm::assemble(source).file();
  const auto [artifact, findings] = kotodama::compile(source, {kotodama::Lints::kSkip});
  if (!artifact) throw std::runtime_error(render(findings, name, source));
  return artifact->bytes;
}

/// From `CALLER TOOL [ID] [ARGUMENTS] {FIELDS}`.
ledger::Request read_request(std::string_view line) {
  ledger::Request request;
  request.caller = *json(fmt::format("\"{}\"", take_word(line))).text();
  request.tool = take_word(line);
  if (line.find_first_of("[{") != 0) request.id = take_word(line);
  if (const size_t colon = request.tool.find(':'); colon != std::string::npos) {
    request.event = {{"contract", request.tool.substr(0, colon)},
                     {"entrypoint", request.tool.substr(colon + 1)}};
    request.tool = contracts::kCallTool;
  }
  if (line.starts_with('[')) request.event.set("args", must(codec::take_json(line)));
  const codec::Value fields = must(codec::parse_json(line.empty() ? "{}" : line));
  for (const auto& [name, value] : *fields.map()) request.event.set(name, value);

  if (const codec::Value* file = fields.map()->find("source")) {
    const std::string code = contract_code(*file->text());
    fmt::print("{} as .to: {} bytes, {}\n", *file->text(), code.size(), crypto::sha256(code).hex());
    request.event.erase("source");
    const std::string contract = *request.event.find("contract")->text();
    for (const auto& [name, value] : must(contracts::code_event(contract, code)))
      request.event.set(name, value);
  }
  return request;
}

std::string subject_of(const ledger::Request& request) {
  const codec::Value* entrypoint = request.event.find("entrypoint");
  std::string subject = request.tool;
  if (request.tool == contracts::kCallTool) {
    subject = *entrypoint->text();
  } else if (entrypoint != nullptr) {
    subject += " " + *entrypoint->text();
  }
  for (const auto* field : {"op", "args"}) {
    if (const codec::Value* value = request.event.find(field)) subject += " " + to_json(*value);
  }
  return subject;
}

std::string outcome_of(const kappa::Decision& outcome) {
  if (!outcome.admitted()) return fmt::format("{} ({})", name_of(outcome.reason), outcome.detail);
  if (outcome.report.empty()) return to_json(ledger::effects_of(outcome));
  const contracts::Report report = must(contracts::Report::decode(outcome.report));
  return fmt::format(
      "{}; {} events, {} changes, gas {}",
      report.error.empty() ? to_json(report.result) : report.error + " (" + report.message + ")",
      report.events.size(), report.changes.size(), report.gas_used);
}

class GoldenLedger {
 public:
  GoldenLedger() {
    halved_tree_.apply(chain_.network.opening_state());
    fmt::print("rule version {}\n", chain_.head().rule_version.hex());
    fmt::print("fold.lua as .elc: {} bytes, {}\n", fold_.program.encode().size(),
               fold_.program.fold_root().hex());
    fmt::print("round 0: root {}\n", chain_.head().merkle_root().hex());
  }

  void follow(std::string_view line) {
    std::string_view rest = line;
    const std::string verb = take_word(rest);
    if (line.empty() || line.starts_with('#')) {
      if (!line.starts_with("##")) fmt::print("{}\n", line);
    } else if (verb == "round") {
      run_round(std::stoll(std::string(rest)));
    } else if (verb == "ask") {
      ask(rest);
    } else if (verb == "repeat") {
      const int count = std::stoi(take_word(rest));
      const std::string pattern(rest);
      for (int n = 0; n < count; ++n)
        follow(std::string(pattern).replace(pattern.find('$'), 1, std::to_string(n)));
    } else if (verb == "draw") {
      draw(std::stoull(std::string(rest)));
    } else if (verb == "amend") {
      const std::string rules = chain_.network.genesis.rules + std::string(rest);
      add(acts_to_schedule(chain_.network, chain_.state, proposal_of(chain_.state, rules), rules));
    } else if (verb == "register") {
      add({register_request(fold_)});
    } else if (verb == "prove") {
      prove_fold();
    } else {
      add({read_request(line)});
    }
  }

 private:
  void add(const std::vector<ledger::Request>& requests) {
    waiting_.insert(waiting_.end(), requests.begin(), requests.end());
  }

  void run_round(int64_t later_ms) {
    after_ms_ += later_ms;
    const uint64_t fuel = run_.fuel_used();
    const ledger::Execution done = must(chain_.run(chain_.record(after_ms_, items_of(waiting_))));
    for (const ledger::Entry& entry : done.entries) {
      const std::string folded = fold(entry);
      if (done.entries.size() > kMostEntriesShown) continue;
      fmt::print("{:5} {}: {}; {}\n", entry.index, subject_of(entry.request),
                 outcome_of(entry.outcome), folded);
    }
    for (const std::string& placement : placed(done)) {
      if (!placement.starts_with("new ")) fmt::print("      no entry: {}\n", placement);
    }
    if (const size_t left = std::exchange(waiting_, {}).size() - done.placements.size(); left > 0)
      fmt::print("      {} left undecided\n", left);

    halved_tree_.apply(done.diff, [](const auto& first, const auto& second) {
      std::future<void> other = std::async(std::launch::async, second);
      first();
      other.get();
      fmt::print("      two threads hashed the tree\n");
    });
    ARBITER_INVARIANT(halved_tree_.root() == chain_.head().state_root);
    fmt::print("round {}: {} entries, {} keys changed, fuel {}, root {}\n", chain_.head().round_id,
               done.entries.size(), done.diff.size(), run_.fuel_used() - fuel,
               chain_.head().merkle_root().hex());
  }

  std::string fold(const ledger::Entry& entry) {
    const uint64_t fuel = run_.fuel_used();
    const uint64_t skipped = run_.tally().skipped;
    ARBITER_INVARIANT(!run_.step(chain_.rounds.back()));
    std::string shown = fmt::format("fuel {}", run_.fuel_used() - fuel);
    if (run_.tally().skipped > skipped)
      return shown + ", skipped: " + run_.tally().last_skip->message;
    if (entry.request.tool != "lua") return shown;
    const codec::Value state = json(must(run_.checkpoint()).state_json);
    return shown + ", gives " + to_json(*state.map()->find("last"));
  }

  void ask(std::string_view expression) {
    const kappa::QueryResult answer =
        must(answer_query(expression, chain_.network.genesis, chain_.head().time_ms, chain_.state));
    fmt::print("{} is {}{}; proof {}\n", expression, to_json(answer.value), answer.detail,
               crypto::sha256(encode_state_proof(chain_.prove(expression))).hex());
  }

  /// Of the last round's entry at this position.
  void draw(uint64_t position) {
    const uint64_t index = chain_.rounds.back().first_index() + position;
    const auto receipt =
        must(ledger::decode_receipt(chain_.receipt(chain_.head().round_id, index)));
    const codec::Map lot = must(make_draw("lots", test_key(kDrawKey), receipt, receipt.round, {}));
    add({{"drawer", "draw", "", {{"draw", lot}}}});
  }

  /// Submits a proof of all entries so far, and settles it. It must come first in its round.
  void prove_fold() {
    const uint64_t id = chain_.head().ledger_size;
    const folds::Folded folded = {folds::WindowStart::of(start_), must(run_.checkpoint())};
    const ledger::FoldProof proof =
        make_proof(fold_, folds::WindowEnd::of(chain_.rounds.back(), id - 1), folded);
    fmt::print("{}\n", proof.to_trailers());
    const folds::ResultPieces pieces(folded.end.state_json);
    ledger::Request submission = submission_request(proof);
    submission.caller = "owner";
    add({submission,
         verdict_request(test_key(0), chain_.network.network_id, id, pieces.verdict())});
    for (uint64_t number = 0; number < pieces.count(); ++number) add({pieces.act(id, number)});
    // As after a restart: from its JSON, and with another seed for its tables.
    start_ = folded.end;
    run_ = must(folds::FoldRun::open(fold_, id, &start_));
  }

  MemoryChain chain_{golden_network()};
  state::Tree halved_tree_{chain_.pages};
  const ledger::Registration fold_ = golden_fold();
  folds::FoldRun run_ = must(folds::FoldRun::open(fold_, 0));
  folds::Checkpoint start_ = must(run_.checkpoint());
  std::vector<ledger::Request> waiting_;
  int64_t after_ms_ = 0;
};

}  // namespace
}  // namespace arbiter::testing

int main() {
  std::string line;
  try {
    arbiter::testing::GoldenLedger ledger;
    std::istringstream script(arbiter::testing::golden_file("ledger.txt"));
    while (std::getline(script, line)) ledger.follow(line);
  } catch (const std::exception& failure) {
    fmt::print(stderr, "{}\n{}\n", line, failure.what());
    return 1;
  }
}
