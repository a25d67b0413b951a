// A file of requests, in any encoding: CSV, or else JSON.

#include <sys/mman.h>
#include <unistd.h>

#include "cli/input/request_source.h"
#include "engine/codec/text.h"
#include "engine/codec/text_decoder.h"
#include "host/descriptor.h"
#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {
namespace {

using cli::input::LocatedRequest;
using cli::input::RequestSource;

/// Each request with its line, encoded. Nothing when the file is refused.
std::optional<Inputs> read_requests(std::string_view content, cli::input::RequestOptions options,
                                    bool streams) {
  const host::Descriptor file(memfd_create("requests", 0));
  ARBITER_INVARIANT(write(file.number(), content.data(), content.size()) == std::ssize(content));
  options.file = fmt::format("/proc/self/fd/{}", file.number());
  Inputs requests;
  const auto take = [&](const LocatedRequest& located) {
    std::string bytes;
    codec::CborWriter out(bytes);
    write_request(out, located.request);
    // Every arbiter asks this of a request in a batch.
    codec::CborReader in(bytes);
    ARBITER_INVARIANT(*ledger::read_checked_request(in) == located.request && in.finish());
    requests.push_back(std::to_string(located.line) + bytes);
    return Status();
  };
  if (streams) return RequestSource::stream(options, take) ? std::optional(requests) : std::nullopt;

  const auto source = RequestSource::open(options);
  if (!source) {
    const std::string& message = source.error().message;
    ARBITER_INVARIANT(!codec::find_invalid_utf8(message) && message.find('\x1b') == message.npos);
    return std::nullopt;
  }
  ARBITER_INVARIANT(source->for_each(take) && requests.size() == source->size());
  return requests;
}

/// Latin-1 as UTF-16 or UTF-32, with no byte-order mark.
std::string widened(std::string_view text, size_t unit_bytes, bool is_big_endian) {
  std::string wide(text.size() * unit_bytes, '\0');
  for (size_t i = 0; i < text.size(); ++i)
    wide[i * unit_bytes + (is_big_endian ? unit_bytes - 1 : 0)] = text[i];
  return wide;
}

void decode_in_pieces(std::string_view input) {
  const Result<std::string> whole = codec::decode_text_file(std::string(input));
  codec::TextDecoder decoder;
  std::string text;
  for (size_t size = 4; !input.empty(); ++size) {
    const std::string piece(input.substr(0, size));
    input.remove_prefix(piece.size());
    const Result<std::string> decoded = decoder.decode(piece, input.empty());
    if (!decoded) return ARBITER_INVARIANT(!whole);
    text += *decoded;
  }
  ARBITER_INVARIANT(*whole == text && !codec::find_invalid_utf8(text));
}

bool run_csv(std::string_view input) {
  decode_in_pieces(input);
  const cli::input::RequestOptions choices[] = {{.takes_time = true},
                                                {.decimal_mark = "comma"},
                                                {.decimal_mark = "point"},
                                                {.id_prefix = "a"}};
  const cli::input::RequestOptions& options = choices[input.size() % std::size(choices)];
  const std::optional<Inputs> requests = read_requests(input, options, false);
  ARBITER_INVARIANT(read_requests(input, options, true) == requests);
  if (requests &&
      std::all_of(input.begin(), input.end(), [](uint8_t byte) { return byte > 0 && byte < 0x80; }))
    ARBITER_INVARIANT(read_requests("\xff\xfe" + widened(input, 2, false), options, false) ==
                      requests);
  return requests.has_value();
}

Inputs csv_seeds() {
  const Inputs tables = files_in({"examples"}, ".csv");
  Inputs seeds = joined({tables, files_in({"examples"}, ".jsonl")});
  // The tests' string literals that have lines.
  for (const std::string& literal : pieces_of(files_in({"tests/cli/input"}, ".cpp"), "\"", "\"")) {
    if (literal.find("\\n") == literal.npos) continue;
    std::string& text = seeds.emplace_back();
    for (size_t i = 0; i < literal.size(); ++i) {
      if (literal[i] != '\\' || ++i == literal.size()) {
        text += literal[std::min(i, literal.size() - 1)];
      } else {
        text += literal[i] == 'n' ? '\n' : literal[i] == 't' ? '\t' : '\r';
      }
    }
  }
  seeds.push_back(
      "\xef\xbb\xbfsep=;\ncaller;time_ms;to.name;n\n\"a;\"\"b\"\"\";5;e\xcc\x81;-1.234,5\n");
  for (const bool is_big_endian : {false, true}) {
    for (const size_t unit_bytes : {2, 4})
      seeds.push_back(widened(tables[0] + "\xe9", unit_bytes, is_big_endian));
  }
  return seeds;
}

const Registration kCsv({"csv", run_csv, csv_seeds, Form::kText});

}  // namespace
}  // namespace arbiter::fuzz
