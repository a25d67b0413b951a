#include "cli/cases/case.h"

#include <set>

#include "cli/cases/steps.h"
#include "engine/codec/text.h"
#include "host/files.h"

namespace arbiter::cli::cases {
namespace {

class CaseReader {
 public:
  CaseReader(const std::string& path, std::string_view source)
      : folder_(std::filesystem::path(path).parent_path()),
        file_{host::display_name(path)},
        in_(file_.name, source) {}

  Result<CaseFile> read() {
    for (bool is_first = true; in_.next_line(); is_first = false) {
      ARBITER_TRY(is_first && in_.take_word("format") ? read_format() : read_line());
      if (!in_.at_line_end()) return in_.error_at(in_.rest_of_line(), "expected the line to end");
    }
    if (file_.cases.empty()) {
      return invalid("{}: it has no case; start one with a line such as `case a first search`",
                     file_.name);
    }
    ARBITER_TRY(end_case());
    return std::move(file_);
  }

 private:
  Case& current() { return file_.cases.empty() ? file_.opening : file_.cases.back(); }

  Status read_format() {
    const std::string_view number = in_.word();
    if (number == std::to_string(kCaseFormat)) return {};
    return in_.error_at(number, fmt::format("this version reads format {}", kCaseFormat));
  }

  Status read_line() {
    if (in_.take_word("case")) return start_case();
    if (in_.take_word("genesis")) return read_genesis();
    if (in_.take_word("mode")) return add_settings({{"mode", in_.rest_of_line()}});
    for (const auto& [keyword, reader] : {std::pair("given", &read_given),
                                          {"request", &read_request},
                                          {"expect", &read_expect},
                                          {"at", &read_at},
                                          {"wait", &read_wait}}) {
      if (!in_.take_word(keyword)) continue;
      ARBITER_ASSIGN(Action action, reader(in_));
      return add_step(std::move(action));
    }
    return in_.error_at(in_.word(), "this starts no step",
                        "a line starts with case, genesis, mode, given, at, wait, request or "
                        "expect; a comment with # or //");
  }

  Status end_case() const {
    if (file_.cases.empty() || expects_) return {};
    return in_.error_at(heading_, "this case expects nothing",
                        "add a line such as `expect admitted` after its request");
  }

  Status start_case() {
    ARBITER_TRY(end_case());
    const std::string_view name = in_.whole_rest_of_line();
    heading_ = in_.read_so_far();
    if (name.empty()) return in_.error_at(heading_, "this case has no name");
    if (!names_.insert(name).second) return in_.error_at(name, "an earlier case has this name");
    file_.cases.push_back({std::string(name), in_.line()});
    expects_ = has_request_ = false;
    return {};
  }

  Status read_genesis() {
    if (!in_.at("{") && !in_.at("\"")) {
      return in_.error_at(in_.rest_of_line(),
                          "expected a file's name in double quotes, or a JSON object");
    }
    ARBITER_ASSIGN(const codec::Value given, in_.json());
    if (given.map() != nullptr) return add_settings(*given.map());
    const auto draft = read_draft((folder_ / *given.text()).string());
    if (!draft) return in_.error_at(in_.read_so_far(), draft.error().message);
    return add_settings(draft->fields);
  }

  Status add_settings(const codec::Map& fields) {
    if (!current().steps.empty()) {
      return in_.error_at(in_.read_so_far(), "`genesis` and `mode` must come before the steps");
    }
    for (const auto& [name, value] : fields) current().genesis.set(name, value);
    return {};
  }

  Status add_step(Action action) {
    const bool is_of_request = std::holds_alternative<ExpectOutcome>(action) ||
                               std::holds_alternative<ExpectEffects>(action);
    if (is_of_request && !has_request_) {
      return in_.error_at(in_.read_so_far(), "no request of this case comes before this");
    }
    expects_ = expects_ || is_of_request || std::holds_alternative<ExpectState>(action);
    has_request_ = has_request_ || std::holds_alternative<SendRequest>(action);
    current().steps.push_back({in_.line(), std::string(in_.read_so_far()), std::move(action)});
    return {};
  }

  std::filesystem::path folder_;
  CaseFile file_;
  LineScanner in_;
  std::set<std::string_view> names_;
  std::string_view heading_;
  bool expects_ = false;
  bool has_request_ = false;
};

}  // namespace

Result<CaseFile> read_case_file(const std::string& path) {
  ARBITER_ASSIGN(const std::string text, host::read_text_file(path, kMaxCaseFileBytes));
  const std::string source = codec::to_nfc(text);
  return CaseReader(path, source).read();
}

}  // namespace arbiter::cli::cases
