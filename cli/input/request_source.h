#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/input/amendments.h"
#include "cli/input/located_request.h"
#include "cli/input/plain_value.h"
#include "cli/input/request_options.h"

namespace arbiter::cli::input {

class TextWindow;

/// The requests of a file or of the command line, all known to be valid. It keeps the text and
/// parses it again on each pass, since parsed requests take many times the memory.
class RequestSource {
 public:
  /// Reads and checks every request. An error names the file, the line and the cause.
  static Result<RequestSource> open(const RequestOptions& options);

  /// Reads a file of any length once, in bounded memory, and gives its notes. `visit` has had the
  /// requests that come before a faulty one.
  static Result<std::vector<std::string>> stream(const RequestOptions& options,
                                                 const RequestVisitor& visit);

  /// In file order. Only `visit` can make it fail.
  Status for_each(const RequestVisitor& visit) const;

  /// At least 1.
  size_t size() const { return size_; }
  bool is_file() const { return !name_.empty(); }
  bool all_have_ids() const { return all_have_ids_; }
  /// What a person should know of how the file was read; mostly empty.
  const std::vector<std::string>& notes() const { return notes_; }
  /// The name of a column or argument such as `id`, when the requests have no ids; mostly empty.
  const std::string& unused_id_field() const { return unused_id_field_; }

  /// The error, with the file and line in front.
  Error locate(const Error& failure, size_t line) const;

 private:
  enum class Format : uint8_t { kArguments, kJson, kCsv };

  Status configure(const RequestOptions& options);
  void take_text(const std::string& path, std::string text);
  Status validate(TextWindow& window, const RequestVisitor& visit);
  void take_csv_notes();
  void notice_id(const FieldName& name);
  Status read(TextWindow& window, const RequestVisitor& visit) const;
  Status complete(LocatedRequest& located, size_t number) const;

  Format format_ = Format::kArguments;
  std::string name_;
  std::string text_;
  std::vector<Assignment> arguments_;
  Amendments amendments_;
  DecimalMark decimal_mark_ = DecimalMark::kUnstated;
  bool takes_time_ = false;

  size_t size_ = 0;
  bool all_have_ids_ = true;
  bool any_has_caller_ = false;
  std::vector<std::string> notes_;
  std::string unused_id_field_;
};

}  // namespace arbiter::cli::input
