#include "engine/ivm/format/container.h"

#include <algorithm>
#include <set>

#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

using namespace std::string_view_literals;
using norito::from_little_endian;
using norito::little_endian;

constexpr std::string_view kFileMagic = "IVM\0"sv;
constexpr std::string_view kLiteralMagic = "LTLB";
constexpr uint8_t kZkBit = 1;
constexpr uint8_t kVectorBit = 2;
constexpr uint8_t kHtmBit = 4;

Result<Header> read_header(std::string_view file) {
  if (!is_container(file)) return invalid("not an IVM program: it does not start with `IVM`");
  if (file.size() < kHeaderBytes) return invalid("the header is cut short");
  const auto byte = [file](size_t at) { return static_cast<uint8_t>(file[at]); };
  if (byte(4) != 1 || byte(5) != 0) {
    return invalid("bytecode version {}.{} is not 1.0", byte(4), byte(5));
  }
  const uint8_t mode = byte(6);
  if ((mode & ~(kZkBit | kVectorBit | kHtmBit)) != 0) return invalid("unknown mode {:#04x}", mode);
  if (byte(16) != kAbiVersion) return invalid("ABI version {} is not {}", byte(16), kAbiVersion);
  return Header{.zk = (mode & kZkBit) != 0,
                .vector = (mode & kVectorBit) != 0,
                .htm = (mode & kHtmBit) != 0,
                .vector_length = byte(7),
                .max_cycles = from_little_endian(file.substr(8, 8))};
}

std::string header_bytes(const Header& header) {
  const int mode = header.zk * kZkBit | header.vector * kVectorBit | header.htm * kHtmBit;
  std::string bytes(kFileMagic);
  bytes += {1, 0, static_cast<char>(mode), static_cast<char>(header.vector_length)};
  return bytes + little_endian(header.max_cycles) + static_cast<char>(header.abi_version);
}

Status read_literals(Container& container) {
  const std::string_view image = container.image;
  if (!image.starts_with(kLiteralMagic)) return {};
  if (image.size() < literal_slot(0)) return invalid("the literal block is cut short");
  const uint64_t count = from_little_endian(image.substr(4, 4));
  const uint64_t data_end = literal_slot(count) + from_little_endian(image.substr(12, 4));
  const uint64_t end = data_end + from_little_endian(image.substr(8, 4));
  if (end > image.size()) return invalid("the literal block is cut short");
  if (end % kWordBytes != 0) return invalid("the code is not aligned");
  container.code_address = static_cast<uint32_t>(end);

  std::vector<uint64_t> addresses;
  for (size_t i = 0; i < count; ++i) {
    addresses.push_back(from_little_endian(image.substr(literal_slot(i), 8)));
  }
  std::sort(addresses.begin(), addresses.end());
  // Literals that overlap are passed over, so no byte is hashed twice.
  uint64_t free_from = literal_slot(count);
  for (const uint64_t address : addresses) {
    if (address < free_from || address >= data_end) continue;
    const auto value = peek_tlv(image.substr(address, data_end - address));
    if (!value) continue;
    const size_t size = kTlvOverheadBytes + value->payload.size();
    free_from = address + size;
    if (!decode_tlv(image.substr(address, size))) continue;
    container.literals.push_back({static_cast<uint32_t>(address), value->type,
                                  static_cast<uint32_t>(value->payload.size())});
  }
  return {};
}

Status read_code(Container& container) {
  const std::string_view image = container.image;
  if (image.size() % kWordBytes != 0) return invalid("the code ends within an instruction");
  container.code.reserve((image.size() - container.code_address) / kWordBytes);
  for (size_t at = container.code_address; at < image.size(); at += kWordBytes) {
    const auto word = static_cast<uint32_t>(from_little_endian(image.substr(at, kWordBytes)));
    if (info_of(decode(word).opcode).name.empty()) {
      return invalid("invalid opcode {:#04x} at {:#x}", word >> 24, at);
    }
    container.code.push_back(word);
  }
  return {};
}

Status read_interface(Container& container) {
  if (container.literals.empty()) return {};
  const TlvView last = container.value_of(container.literals.back());
  if (last.type != TlvType::kBlob || !last.payload.starts_with(kInterfaceMagic)) return {};
  const size_t table_bytes = last.payload.size() - kWordBytes;
  auto interface = decode_interface(last.payload.substr(0, table_bytes));
  if (!interface) return interface.error().at("the interface table");
  // A run that reaches the end of the code succeeds, so a file that was cut short must not load.
  const uint64_t words = from_little_endian(last.payload.substr(table_bytes));
  if (words != container.code.size()) {
    return invalid("it was compiled with {} instructions, and now has {}", words,
                   container.code.size());
  }
  for (const Entrypoint& entry : interface->entrypoints) {
    if (entry.word >= container.code.size()) {
      return invalid("entrypoint `{}` is outside the code", entry.name);
    }
  }
  container.interface = *std::move(interface);
  return {};
}

std::string literal_block(const Assembly& assembly) {
  std::vector<uint64_t> addresses = literal_addresses(assembly);
  std::string data;
  for (const Tlv& literal : assembly.literals) data += encode_tlv(literal);
  if (assembly.interface) {
    addresses.push_back(literal_slot(addresses.size() + 1) + data.size());
    data += encode_tlv({TlvType::kBlob, encode_interface(*assembly.interface) +
                                            little_endian(assembly.code.size(), kWordBytes)});
  }
  if (addresses.empty()) return "";
  const size_t padding = (kWordBytes - data.size() % kWordBytes) % kWordBytes;
  std::string block(kLiteralMagic);
  for (const size_t size : {addresses.size(), padding, data.size()}) {
    block += little_endian(size, 4);
  }
  for (const uint64_t address : addresses) block += little_endian(address);
  return block + data + std::string(padding, '\0');
}

}  // namespace

std::vector<uint64_t> literal_addresses(const Assembly& assembly) {
  std::vector<uint64_t> addresses;
  uint64_t next = literal_slot(assembly.literals.size() + (assembly.interface ? 1 : 0));
  for (const Tlv& literal : assembly.literals) {
    addresses.push_back(next);
    next += kTlvOverheadBytes + literal.payload.size();
  }
  return addresses;
}

Result<std::string> write_container(const Assembly& assembly) {
  std::string file = header_bytes(assembly.header) + literal_block(assembly);
  for (const uint32_t word : assembly.code) file += little_endian(word, kWordBytes);
  ARBITER_TRY(load_container(file));
  return file;
}

TlvView Container::value_of(const Literal& literal) const {
  return {literal.type,
          std::string_view(image).substr(literal.address + kTlvHeaderBytes, literal.size_bytes)};
}

Result<Container> load_container(std::string_view file) {
  Container container;
  ARBITER_ASSIGN(container.header, read_header(file));
  if (file.size() - kHeaderBytes > kMaxImageBytes) {
    return invalid("the code and literals take {} bytes, and at most {} fit",
                   file.size() - kHeaderBytes, kMaxImageBytes);
  }
  container.image = file.substr(kHeaderBytes);
  ARBITER_TRY(read_literals(container));
  ARBITER_TRY(read_code(container));
  ARBITER_TRY(read_interface(container));
  container.code_hash = code_hash(file);
  return container;
}

bool is_container(std::string_view file) {
  return file.starts_with(kFileMagic);
}

IrohaHash code_hash(std::string_view file) {
  return iroha_hash(file.substr(std::min(file.size(), kHeaderBytes)));
}

IrohaHash abi_hash() {
  std::string surface = std::string("IVM_ABI_V1") + static_cast<char>(kAbiVersion);
  for (size_t number = 0; number < kSyscallsByNumber.size(); ++number) {
    const auto call = static_cast<Syscall>(number);
    if (!info_of(call).name.empty() && !is_extension(call)) surface += little_endian(number, 4);
  }
  return iroha_hash(surface);
}

IrohaHash gas_schedule_hash() {
  std::string schedule;
  for (const OpcodeInfo& row : kOpcodes) {
    schedule += static_cast<char>(row.opcode) + little_endian(row.gas);
  }
  return iroha_hash(schedule);
}

std::vector<std::string> unsupported_in(const Container& container) {
  std::set<std::string> names;
  for (const uint32_t word : container.code) {
    const Instruction instruction = decode(word);
    const OpcodeInfo& opcode = info_of(instruction.opcode);
    if (opcode.needs == Needs::kUnsupported) names.insert(fmt::format("opcode {}", opcode.name));
    const SyscallInfo& call = kSyscallsByNumber[instruction.c];
    if (opcode.form != Form::kSyscall || call.provider != Provider::kNobody) continue;
    names.insert(call.name.empty() ? fmt::format("syscall {:#04x}", instruction.c)
                                   : fmt::format("syscall {}", call.name));
  }
  return {names.begin(), names.end()};
}

std::vector<std::string> extensions_in(const Container& container) {
  std::set<std::string_view> names;
  for (const uint32_t word : container.code) {
    const Instruction instruction = decode(word);
    const auto call = static_cast<Syscall>(instruction.c);
    if (instruction.opcode == Opcode::kScall && is_extension(call) && !info_of(call).name.empty()) {
      names.insert(info_of(call).name);
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace arbiter::ivm
