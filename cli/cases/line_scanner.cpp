#include "cli/cases/line_scanner.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/codec/json_document.h"

namespace arbiter::cli::cases {

/// Its length, or 0.
size_t LineScanner::space_at(size_t offset) const {
  const std::string_view rest = source_.substr(offset);
  if (rest.starts_with("\u00a0")) return 2;
  return rest.starts_with(' ') || rest.starts_with('\t') ? 1 : 0;
}

void LineScanner::skip_spaces() {
  while (const size_t length = space_at(offset_)) offset_ += length;
}

bool LineScanner::at_space() const {
  return offset_ == source_.size() || source_[offset_] == '\n' || space_at(offset_) > 0;
}

bool LineScanner::at(std::string_view start) {
  skip_spaces();
  return source_.substr(offset_).starts_with(start);
}

bool LineScanner::at_line_end() {
  return at("\n") || at("#") || at("//") || offset_ == source_.size();
}

bool LineScanner::next_line() {
  while (at_line_end()) {
    offset_ = source_.find('\n', offset_);
    if (offset_ == std::string_view::npos) return false;
    ++offset_;
  }
  line_ += std::count(source_.begin() + start_, source_.begin() + offset_, '\n');
  start_ = offset_;
  return true;
}

std::string_view LineScanner::read_so_far() const {
  const std::string_view text = source_.substr(start_, offset_ - start_);
  const std::string_view first = text.substr(0, text.find('\n'));
  return first.substr(0, first.find_last_not_of(" \t") + 1);
}

std::string_view LineScanner::word(std::string_view stops) {
  skip_spaces();
  const size_t begin = offset_;
  while (!at_space() && stops.find(source_[offset_]) == std::string_view::npos) ++offset_;
  return source_.substr(begin, offset_ - begin);
}

bool LineScanner::take_word(std::string_view wanted) {
  const size_t before = offset_;
  const std::string_view found = word("{");
  if (std::equal(found.begin(), found.end(), wanted.begin(), wanted.end(),
                 [](char given, char letter) { return (given | 0x20) == letter; })) {
    return true;
  }
  offset_ = before;
  return false;
}

bool LineScanner::take(char symbol) {
  if (!source_.substr(offset_).starts_with(symbol)) return false;
  ++offset_;
  return true;
}

std::string_view LineScanner::take_trimmed(size_t end) {
  std::string_view text = source_.substr(offset_, end - offset_);
  while (text.ends_with(' ') || text.ends_with('\t') || text.ends_with("\u00a0")) {
    text.remove_suffix(text.ends_with("\u00a0") ? 2 : 1);
  }
  offset_ += text.size();
  return text;
}

std::string_view LineScanner::rest_of_line() {
  skip_spaces();
  size_t end = offset_;
  for (bool is_quoted = false; end < source_.size() && source_[end] != '\n'; ++end) {
    const std::string_view rest = source_.substr(end);
    if (!is_quoted && (rest.starts_with('#') || rest.starts_with("//"))) break;
    if (rest.starts_with('"')) is_quoted = !is_quoted;
    if (rest.starts_with("\\\"") || rest.starts_with("\\\\")) ++end;
  }
  return take_trimmed(end);
}

std::string_view LineScanner::whole_rest_of_line() {
  skip_spaces();
  return take_trimmed(std::min(source_.find('\n', offset_), source_.size()));
}

Result<codec::Value> LineScanner::json() {
  skip_spaces();
  const std::string_view from = source_.substr(offset_);
  std::string_view rest = from;
  auto value = codec::take_json_document(rest);
  if (!value) {
    return error_at(from.substr(std::min(value.error().offset, from.size()), 1),
                    value.error().message);
  }
  offset_ += from.substr(0, from.size() - rest.size()).find_last_not_of(" \t\r\n") + 1;
  return *std::move(value);
}

Error LineScanner::error_at(std::string_view part, std::string message, std::string help) const {
  return error_within(part, {{.span = {0, static_cast<uint32_t>(part.size())},
                              .message = std::move(message),
                              .help = std::move(help)}});
}

Error LineScanner::error_within(std::string_view part,
                                std::vector<diagnostics::Diagnostic> found) const {
  const auto shift = static_cast<uint32_t>(part.data() - source_.data());
  for (diagnostics::Diagnostic& one : found)
    one.span = {one.span.begin + shift, one.span.end + shift};
  return {ErrorCode::kInvalid, diagnostics::render(found, name_, source_)};
}

}  // namespace arbiter::cli::cases
