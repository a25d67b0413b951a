#include "cli/input/request_source.h"

#include "cli/input/csv_layout.h"
#include "cli/input/csv_requests.h"
#include "cli/input/json_requests.h"
#include "cli/input/request_text.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/files.h"

namespace arbiter::cli::input {
namespace {

bool is_json(std::string_view path, std::string_view text) {
  if (path.ends_with(".json") || path.ends_with(".jsonl") || path.ends_with(".ndjson")) return true;
  // Objects below a stray first line must not pass for a column of text.
  const std::string_view second_line = text.substr(text.find('\n') + 1);
  if (second_line.starts_with("{\"") && !second_line.starts_with("{\"\"")) return true;
  const size_t first = text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && (text[first] == '{' || text[first] == '[');
}

Result<DecimalMark> parse_decimal_mark(const std::optional<std::string>& name) {
  if (!name) return DecimalMark::kUnstated;
  if (*name == "point") return DecimalMark::kPoint;
  if (*name == "comma") return DecimalMark::kComma;
  return invalid("--decimal-mark is point or comma, not {}", diagnostics::quote(*name));
}

}  // namespace

Result<RequestSource> RequestSource::open(const RequestOptions& options) {
  RequestSource source;
  ARBITER_TRY(source.configure(options));
  if (options.file) {
    ARBITER_ASSIGN(std::string text, read_request_text(*options.file));
    source.take_text(*options.file, std::move(text));
  }
  TextWindow window(source.text_);
  const Status valid = source.validate(window, [](LocatedRequest&) { return Status(); });
  if (!valid) return source.locate(valid.error(), 0);
  return source;
}

Result<std::vector<std::string>> RequestSource::stream(const RequestOptions& options,
                                                       const RequestVisitor& visit) {
  ARBITER_INVARIANT(options.file.has_value());
  RequestSource source;
  ARBITER_TRY(source.configure(options));
  TextWindow window;
  ARBITER_TRY(window.open(*options.file));
  // The format and the notes follow from the start of the file.
  source.take_text(*options.file, std::string(window.text()));
  const Status valid = source.validate(window, visit);
  if (!valid) return source.locate(valid.error(), 0);
  return std::move(source.notes_);
}

Status RequestSource::for_each(const RequestVisitor& visit) const {
  TextWindow window(text_);
  return read(window, visit);
}

Error RequestSource::locate(const Error& failure, size_t line) const {
  return is_file() ? at_line(failure, line).at(name_) : failure;
}

Status RequestSource::configure(const RequestOptions& options) {
  if (options.file.has_value() != options.fields.empty()) {
    return invalid("give either --file FILE or one request as name=value..., such as tool=search");
  }
  takes_time_ = options.takes_time;
  any_has_caller_ = options.is_signed;
  ARBITER_ASSIGN(amendments_, Amendments::parse(options));
  ARBITER_ASSIGN(decimal_mark_, parse_decimal_mark(options.decimal_mark));
  ARBITER_ASSIGN(arguments_, parse_assignments(options.fields));
  return {};
}

void RequestSource::take_text(const std::string& path, std::string text) {
  text_ = std::move(text);
  name_ = host::display_name(path);
  format_ = is_json(path, text_) ? Format::kJson : Format::kCsv;
}

Status RequestSource::validate(TextWindow& window, const RequestVisitor& visit) {
  ARBITER_TRY(read(window, [&](LocatedRequest& located) -> Status {
    const Status within = ledger::check_limits(located.request);
    if (!within) return at_line(within.error(), located.line);
    ++size_;
    any_has_caller_ = any_has_caller_ || !located.request.caller.empty();
    all_have_ids_ = all_have_ids_ && !located.request.id.empty();
    return visit(located);
  }));
  if (size_ == 0) return invalid("there are no requests");
  for (const Assignment& argument : arguments_) notice_id(argument.name);
  if (format_ == Format::kCsv) take_csv_notes();
  return {};
}

void RequestSource::take_csv_notes() {
  const CsvLayout layout = *find_csv_layout(text_);
  if (layout.has_title) {
    notes_.push_back(
        fmt::format("{}: line {} is read as the header, and the text above it as a title", name_,
                    layout.header.line));
  }
  if (layout.has_index_column()) {
    notes_.push_back(name_ + ": the first column has no name, so it is passed over as a row index");
  }
  if (!any_has_caller_) {
    notes_.push_back(name_ +
                     ": no row gives a caller, so all share the caller \"\"; to take it from a "
                     "column, add --caller-field NAME");
  }
  for (const std::string& cell : layout.header.cells) {
    if (const auto name = FieldName::parse(cell)) notice_id(*name);
  }
}

void RequestSource::notice_id(const FieldName& name) {
  if (!all_have_ids_ && name.looks_like_id()) unused_id_field_ = name.text();
}

Status RequestSource::read(TextWindow& window, const RequestVisitor& visit) const {
  size_t number = 0;
  const RequestVisitor take = [&](LocatedRequest& located) -> Status {
    const Status completed = complete(located, ++number);
    if (!completed) return at_line(completed.error(), located.line);
    return visit(located);
  };
  if (format_ == Format::kJson) return read_json_requests(window, take);
  if (format_ == Format::kCsv) return read_csv_requests(window, decimal_mark_, take);
  LocatedRequest located;
  ARBITER_TRY(assign_all(located.request, arguments_));
  return take(located);
}

Status RequestSource::complete(LocatedRequest& located, size_t number) const {
  if (located.time_ms && !takes_time_) {
    return invalid("\"time_ms\" is only for `arbiter rules run`; a daemon keeps its own time");
  }
  ARBITER_TRY(amendments_.apply(located, number));
  // Outside JSON the time is a field like any other. It stays one, so that a daemon and an
  // offline run see the same request.
  if (takes_time_ && format_ != Format::kJson) {
    if (const codec::Value* time = located.request.event.find("time_ms")) {
      ARBITER_ASSIGN(located.time_ms, time_from(*time));
    }
  }
  return {};
}

}  // namespace arbiter::cli::input
