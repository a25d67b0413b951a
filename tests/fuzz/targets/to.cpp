// A `.to` file.

#include "engine/codec/text.h"
#include "engine/contracts/requests.h"
#include "engine/ivm/format/disassembler.h"
#include "engine/ivm/format/norito.h"
#include "engine/kotodama/compiler.h"
#include "tests/engine/ivm/vm/assembler.h"
#include "tests/fuzz/contract_trial.h"
#include "tests/fuzz/frames.h"
#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {
namespace {

/// Gives each literal its right checksums and hash, and the interface table the size of the code.
std::string with_right_literals(std::string_view input) {
  using ivm::norito::from_little_endian;
  std::string file(input);
  if (input.size() < ivm::kHeaderBytes + ivm::literal_slot(0)) return file;
  const std::string_view image = input.substr(ivm::kHeaderBytes);
  if (!image.starts_with("LTLB")) return file;
  size_t at = ivm::literal_slot(from_little_endian(image.substr(4, 4)));
  const size_t code_address =
      at + from_little_endian(image.substr(8, 4)) + from_little_endian(image.substr(12, 4));
  while (at < code_address && code_address <= image.size()) {
    const auto literal = ivm::peek_tlv(image.substr(at, code_address - at));
    if (!literal) break;
    std::string payload = with_right_checksums(literal->payload);
    if (payload.starts_with(ivm::kInterfaceMagic)) {
      payload.replace(payload.size() - ivm::kWordBytes, ivm::kWordBytes,
                      ivm::norito::little_endian((image.size() - code_address) / ivm::kWordBytes,
                                                 ivm::kWordBytes));
    }
    const std::string envelope = ivm::encode_tlv({literal->type, payload});
    file.replace(ivm::kHeaderBytes + at, envelope.size(), envelope);
    at += envelope.size();
  }
  return file;
}

bool run_to(std::string_view input) {
  const std::string file = with_right_literals(input);
  const auto container = ivm::load_container(file);
  if (!container) return false;
  if (const auto& interface = container->interface)
    ARBITER_INVARIANT(*ivm::decode_interface(encode_interface(*interface)) == *interface);
  if (const Status fit = contracts::check_deployable(*container); !fit)
    ARBITER_INVARIANT(!codec::find_invalid_utf8(fit.error().message));
  // A listing takes longer than a run.
  if (container->code_hash.bytes[0] % 8 == 0) {
    const std::string listing = disassemble(*container);
    ARBITER_INVARIANT(!codec::find_invalid_utf8(listing) && listing.find('\x1b') == listing.npos);
  }
  try_contract(file);
  return true;
}

Inputs to_seeds() {
  Inputs seeds;
  for (const std::string& source : kotodama_sources()) {
    if (const auto compiled = kotodama::compile(source).artifact) seeds.push_back(compiled->bytes);
  }
  for (const std::string& file : files_in({"tests/engine/ivm/vm/cases"}, ".txt")) {
    for (const std::string& text : pieces_of({"\n" + file}, "\n== ", "\n=> ")) {
      // That of upstream's programs is not in the repository.
      const size_t title_end = text.find('\n');
      if (title_end == text.npos || text.find(".to") < title_end) continue;
      if (const auto written = write_container(ivm::assemble(text.substr(title_end)).assembly))
        seeds.push_back(*written);
    }
  }
  return seeds;
}

const Registration kTo({"to", run_to, to_seeds, Form::kWords});

}  // namespace
}  // namespace arbiter::fuzz
