#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/ivm/format/interface.h"
#include "engine/ivm/format/syscalls.h"
#include "engine/ivm/format/tlv.h"

/// A `.to` file: a header of 17 bytes, then the image that is mapped at address 0. That is an
/// optional literal block (`LTLB`; the count, the padding and the data's size in 32 bits each; the
/// address of each literal in 64 bits; their TLVs; padding) and then the code.
namespace arbiter::ivm {

inline constexpr size_t kHeaderBytes = 17;
inline constexpr size_t kMaxImageBytes = 1 << 20;
inline constexpr uint8_t kAbiVersion = 1;
inline constexpr uint8_t kMaxVectorLanes = 64;
inline constexpr uint64_t kDefaultMaxCycles = 1'000'000;

struct Header {
  bool zk = false;
  bool vector = false;
  bool htm = false;           ///< Carried, and without effect.
  uint8_t vector_length = 0;  ///< 0 means 4 lanes.
  uint64_t max_cycles = 0;    ///< 0 means that only gas bounds a run.
  uint8_t abi_version = kAbiVersion;

  bool operator==(const Header&) const = default;
};

/// What a compiler makes.
struct Assembly {
  Header header;
  std::vector<Tlv> literals = {};
  std::optional<Interface> interface = {};  ///< Written after the other literals.
  std::vector<uint32_t> code = {};
};

/// Where literal `index` has its address, so that a LOAD64 from here gives a pointer to it.
constexpr uint64_t literal_slot(size_t index) {
  return 16 + 8 * uint64_t{index};
}

/// The address of each of `literals`. It does not depend on the code or on what the interface
/// table holds, only on whether there is one.
std::vector<uint64_t> literal_addresses(const Assembly& assembly);

/// Fails when `load_container` would.
Result<std::string> write_container(const Assembly& assembly);

struct Literal {
  uint32_t address = 0;
  TlvType type = TlvType::kBlob;
  uint32_t size_bytes = 0;  ///< Of the payload.
};

/// A file that has passed the loader's checks.
struct Container {
  Header header;
  std::string image;
  /// By rising address. One whose envelope is broken is left out, and traps when it is used.
  std::vector<Literal> literals;
  std::optional<Interface> interface;
  uint32_t code_address = 0;
  std::vector<uint32_t> code;  ///< Every word has a valid opcode.
  IrohaHash code_hash;

  TlvView value_of(const Literal& literal) const;
};

Result<Container> load_container(std::string_view file);

/// Whether it starts as a `.to` does.
bool is_container(std::string_view file);
/// Of all that follows the header. So it does not cover the modes or `max_cycles`.
IrohaHash code_hash(std::string_view file);
/// Of upstream's syscall numbers. Extensions do not count.
IrohaHash abi_hash();
IrohaHash gas_schedule_hash();

/// Names such as "opcode VALCOM" and "syscall VRF_VERIFY", sorted and without repeats.
std::vector<std::string> unsupported_in(const Container& container);
/// The names of the extension calls in the code, likewise.
std::vector<std::string> extensions_in(const Container& container);

}  // namespace arbiter::ivm
