#include "cli/input/request_text.h"

#include <array>
#include <string_view>

#include "engine/codec/text.h"
#include "host/files.h"

namespace arbiter::cli::input {
namespace {

struct BinaryFormat {
  std::string_view magic;
  std::string_view advice;
};

constexpr std::array<BinaryFormat, 8> kBinaryFormats = {{
    {"PK\x03\x04", "a workbook (xlsx, ods) or a zip archive; save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook (xls); save the sheet as CSV"},
    {"\x1F\x8B", "compressed with gzip; unpack it, or pipe it through zcat to --file -"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"},
    {"\xFD\x37zXZ", "compressed with xz; unpack it first"},
    {"BZh91AY", "compressed with bzip2; unpack it first"},
    {"PAR1\x15", "a Parquet file; export it as CSV or JSON Lines"},
    {"%PDF-", "a PDF document; requests are CSV or JSON"},
}};

}  // namespace

Status check_is_text(std::string_view start) {
  for (const BinaryFormat& format : kBinaryFormats) {
    if (start.starts_with(format.magic))
      return invalid("this is not text: it is {}", format.advice);
  }
  return {};
}

Result<std::string> read_request_text(const std::string& path) {
  ARBITER_ASSIGN(std::string bytes, host::read_file(path, kMaxRequestFileBytes));
  if (const Status is_text = check_is_text(bytes); !is_text)
    return is_text.error().at(host::display_name(path));
  auto text = codec::decode_text_file(std::move(bytes));
  if (!text) return text.error().at(host::display_name(path));
  return text;
}

}  // namespace arbiter::cli::input
