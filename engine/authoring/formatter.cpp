#include "engine/authoring/formatter.h"

#include <algorithm>
#include <utility>

#include "engine/authoring/words.h"
#include "engine/kappa/limits.h"
#include "engine/kappa/parser.h"

namespace arbiter::authoring {
namespace {

using Role = Word::Role;

constexpr size_t kLineWidth = 100;
constexpr size_t kIndent = 2;

size_t width_of(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

bool starts_line(const Word& word) {
  return word.gap.find('\n') != std::string_view::npos;
}

class Layout {
 public:
  explicit Layout(std::vector<Word> words) : words_(std::move(words)) {}

  std::string run() {
    for (size_t at = 0; at < words_.size(); ++at) place(at);
    return std::move(out_);
  }

 private:
  /// What comes between two lines.
  enum class Blank : uint8_t { kNever, kAsWritten, kAlways };

  /// From `at` up to the next word for which `ends` holds.
  template <typename Ends>
  size_t width_from(size_t at, const Ends& ends) const {
    size_t width = 0;
    do {
      width += (words_[at].is_glued ? 0 : 1) + width_of(words_[at].text);
    } while (!ends(words_[++at]));
    return width;
  }

  /// A section stays on one line if it was written so, and fits.
  bool stays_on_one_line(size_t section) const {
    const auto ends = [](const Word& word) {
      return word.role == Role::kSection || word.role == Role::kRuleEnd;
    };
    for (size_t at = section + 2; !ends(words_[at]); ++at) {
      if (starts_line(words_[at])) return false;
    }
    return !words_[section].is_crowded && kIndent - 1 + width_from(section, ends) <= kLineWidth;
  }

  bool breaks_within_item(size_t at) const {
    const Word& word = words_[at];
    if (word.may_break && starts_line(word)) return true;
    // What is in brackets stays together if it can.
    const auto ends = [&](const Word& next) {
      return (next.may_wrap && next.depth <= word.depth) || next.role != Role::kInner ||
             (next.may_break && starts_line(next)) ||
             next.gap.find_first_of("#/") != std::string_view::npos;
    };
    return word.may_wrap && !is_on_one_line_ && column_ + width_from(at, ends) > kLineWidth;
  }

  void place(size_t at) {
    const Word& word = words_[at];
    const bool closes = word.text == ")" || word.text == "]";
    const bool follows_rule = std::exchange(follows_rule_, word.role == Role::kRuleEnd);
    switch (word.role) {
      case Role::kDeclaration:
      case Role::kRule:
      case Role::kEnd:
        is_on_one_line_ = false;
        item_indent_ = 0;
        separate(word, 0, true,
                 follows_rule || word.role == Role::kRule ? Blank::kAlways : Blank::kAsWritten);
        break;
      case Role::kSection:
        is_on_one_line_ = stays_on_one_line(at);
        item_indent_ = kIndent;
        separate(word, kIndent, true, Blank::kNever);
        break;
      case Role::kItem:
        item_indent_ = is_on_one_line_ ? kIndent : 2 * kIndent;
        separate(word, item_indent_, !is_on_one_line_,
                 words_[at - 1].text == ":" ? Blank::kNever : Blank::kAsWritten);
        break;
      case Role::kRuleEnd:
        separate(word, 0, true, Blank::kNever);
        break;
      default:
        separate(word, inner_indent(word, closes), breaks_within_item(at), Blank::kNever);
    }
    write(word.text);
    if (closes) brackets_.pop_back();
    if (word.text == "(" || word.text == "[") brackets_.push_back(line_indent_);
  }

  size_t inner_indent(const Word& word, bool closes) const {
    if (closes) return brackets_.back();
    if (!brackets_.empty()) return brackets_.back() + kIndent;
    return item_indent_ + (word.text == "or" && item_indent_ > 0 ? 0 : kIndent);
  }

  /// Writes the comments before a word, and the space or line break.
  void separate(const Word& word, size_t indent, bool breaks, Blank blank) {
    const bool is_closer = word.role == Role::kRuleEnd || word.text == ")" || word.text == "]";
    std::string_view gap = word.gap;
    for (size_t start = 0; (start = gap.find_first_of("#/")) != std::string_view::npos;) {
      const auto line_ends = std::count(gap.begin(), gap.begin() + start, '\n');
      gap.remove_prefix(start);
      const std::string_view comment = gap.substr(0, gap.find('\n'));
      gap.remove_prefix(comment.size());
      if (line_ends == 0 && !out_.empty()) {
        write("  ");
      } else {
        new_line(is_closer ? indent + kIndent : indent, blank, line_ends);
        blank = word.role == Role::kInner || is_closer ? Blank::kNever : Blank::kAsWritten;
      }
      write(comment.substr(0, comment.find_last_not_of(" \t\r") + 1));
      breaks = true;
    }
    if (word.role == Role::kEnd) {
      new_line(0, Blank::kNever, 0);
    } else if (breaks) {
      new_line(indent, blank, std::count(gap.begin(), gap.end(), '\n'));
    } else if (!word.is_glued) {
      write(" ");
    }
  }

  void new_line(size_t indent, Blank blank, ptrdiff_t line_ends) {
    const bool skips = blank == Blank::kAlways || (blank == Blank::kAsWritten && line_ends > 1);
    if (!out_.empty()) out_ += skips ? "\n\n" : "\n";
    out_.append(indent, ' ');
    column_ = line_indent_ = indent;
  }

  void write(std::string_view text) {
    out_ += text;
    column_ += width_of(text);
  }

  std::vector<Word> words_;
  std::string out_;
  size_t column_ = 0;
  size_t line_indent_ = 0;
  size_t item_indent_ = 0;
  std::vector<size_t> brackets_;  ///< The indent of the line on which each open one stands.
  bool is_on_one_line_ = false;
  bool follows_rule_ = false;
};

}  // namespace

Result<std::string, std::vector<diagnostics::Diagnostic>> format_rules(std::string_view source) {
  kappa::Report report;
  if (!kappa::check_source(source, kappa::kMaxSourceBytes, report)) return report.take();
  const kappa::Module module = kappa::parse_module(source, report);
  if (report.error_count() > 0) return report.take();
  std::string formatted = Layout(words_of(source, module)).run();
  if (formatted.size() <= kappa::kMaxSourceBytes) return formatted;
  report.error({}, "once formatted, the rules would be too long to load",
               fmt::format("the limit is {} bytes", kappa::kMaxSourceBytes));
  return report.take();
}

}  // namespace arbiter::authoring
