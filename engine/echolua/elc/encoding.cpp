#include "engine/echolua/elc/encoding.h"

#include <limits>

#include "engine/codec/cbor.h"
#include "engine/echolua/elc/program.h"

namespace arbiter::echolua::elc {
namespace {

using codec::CborType;
using numbers::Kind;
using numbers::Number;

/// The text "elc", with its head.
constexpr std::string_view kEncodedName =
    "\x63"
    "elc";
constexpr uint8_t kShortArray = 0x80;
constexpr uint8_t kShortArrayEnd = kShortArray + 24;
constexpr size_t kFileParts = 5;
constexpr size_t kFunctionParts = 5;
constexpr unsigned kIsCell = 1;
constexpr unsigned kFromUpvalue = 2;
constexpr unsigned kCaptureIndexUnit = 4;

void write_constant(codec::CborWriter& out, const Constant& constant) {
  if (const auto* text = std::get_if<std::string>(&constant)) {
    out.bytes(*text);
  } else if (const auto* number = std::get_if<Number>(&constant)) {
    if (number->kind != Kind::kInteger) {
      out.array(2).unsigned_integer(static_cast<uint64_t>(number->kind));
    }
    out.integer(number->bits);
  } else if (const auto* flag = std::get_if<bool>(&constant)) {
    out.boolean(*flag);
  } else {
    out.null();
  }
}

void write_function(codec::CborWriter& out, const Function& function) {
  out.array(kFunctionParts).unsigned_integer(function.parameters).boolean(function.has_varargs);
  out.unsigned_integer(function.registers).array(function.captures.size());
  for (const Capture& capture : function.captures) {
    out.unsigned_integer(capture.index * kCaptureIndexUnit + capture.from_upvalue * kFromUpvalue +
                         capture.is_cell * kIsCell);
  }
  size_t items = 0;
  for (const Instruction& instruction : function.code) items += 1 + operand_count(instruction.op);
  out.array(items);
  for (const auto& [op, operands] : function.code) {
    out.unsigned_integer(static_cast<uint64_t>(op));
    for (size_t i = 0; i < operand_count(op); ++i) out.integer(operands[i]);
  }
}

class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : bytes_(bytes), in_(bytes) {}

  Result<Module> read_file() {
    const size_t parts = in_.array();
    in_.text();
    if (const uint64_t version = in_.unsigned_integer(); in_.ok() && version != kVersion) {
      return invalid("the file is ELC version {}, and this engine reads version {}", version,
                     kVersion);
    }
    if (parts != kFileParts) in_.fail("the file has the wrong number of parts");
    Module module;
    module.profile = read_up_to(Profile::kScript, "the profile is unknown");
    module.constants.resize(read_size(kMaxConstants, "there are too many constants"));
    for (size_t i = 0; i < module.constants.size() && in_.ok(); ++i) {
      module.constants[i] = read_constant();
    }
    const size_t functions = read_size(kMaxInstructions, "there are too many functions");
    while (module.functions.size() < functions && in_.ok()) {
      module.functions.push_back(read_function());
    }
    if (const Status read = in_.finish(); !read) return read.error().at("malformed ELC");
    return module;
  }

 private:
  template <typename T>
  T read_up_to(T greatest, std::string_view fault) {
    const uint64_t number = in_.unsigned_integer();
    if (number > static_cast<uint64_t>(greatest)) in_.fail(fault);
    return static_cast<T>(in_.ok() ? number : 0);
  }

  size_t read_size(size_t greatest, std::string_view fault) {
    const size_t size = in_.array();
    if (size > greatest) in_.fail(fmt::format("{} (limit is {})", fault, greatest));
    return in_.ok() ? size : 0;
  }

  CborType next_type() const {
    if (in_.remaining() == 0) return CborType::kSimple;
    return static_cast<CborType>(static_cast<uint8_t>(*(bytes_.end() - in_.remaining())) >> 5);
  }

  Constant read_constant() {
    switch (next_type()) {
      case CborType::kUnsigned:
      case CborType::kNegative:
        return Number::integer(in_.integer());
      case CborType::kArray: {
        in_.array_of(2);
        const Kind kind = read_up_to(Kind::kFloat, "the kind of a number is unknown");
        if (kind == Kind::kInteger) in_.fail("an integer is written without its kind");
        return Number{kind, in_.integer()};
      }
      case CborType::kSimple:
        if (in_.take_null()) return Nil{};
        return in_.boolean();
      default:
        return std::string(in_.bytes());
    }
  }

  Function read_function() {
    constexpr uint8_t kByte = std::numeric_limits<uint8_t>::max();
    Function function;
    in_.array_of(kFunctionParts);
    function.parameters = read_up_to(kByte, "a function has too many parameters");
    function.has_varargs = in_.boolean();
    function.registers = read_up_to(kByte, "a function has too many registers");
    function.captures.resize(read_size(kMaxCaptures, "a function has too many captures"));
    for (Capture& capture : function.captures) {
      const unsigned packed =
          read_up_to((kByte + 1) * kCaptureIndexUnit - 1, "a capture is out of range");
      capture = {.from_upvalue = (packed & kFromUpvalue) != 0,
                 .index = static_cast<uint8_t>(packed / kCaptureIndexUnit),
                 .is_cell = (packed & kIsCell) != 0};
    }
    const size_t items = in_.array();
    for (size_t taken = 0; taken < items && in_.ok();) {
      function.code.push_back(read_instruction());
      taken += 1 + operand_count(function.code.back().op);
      if (taken > items) in_.fail("the code ends inside an instruction");
    }
    return function;
  }

  Instruction read_instruction() {
    if (++instructions_ > kMaxInstructions)
      in_.fail(fmt::format("there are too many instructions (limit is {})", kMaxInstructions));
    Instruction instruction{read_up_to(Op::kClose, "an operation is unknown")};
    for (size_t i = 0; i < operand_count(instruction.op); ++i) {
      const int64_t operand = in_.integer();
      instruction.operands[i] = static_cast<int32_t>(operand);
      if (instruction.operands[i] != operand) in_.fail("an operand does not fit 32 bits");
    }
    return instruction;
  }

  std::string_view bytes_;
  codec::CborReader in_;
  size_t instructions_ = 0;
};

Status check_file_size(size_t size_bytes) {
  if (size_bytes <= kMaxFileBytes) return {};
  return invalid("the ELC takes {} bytes, and the limit is {}", size_bytes, kMaxFileBytes);
}

}  // namespace

bool looks_like_elc(std::string_view bytes) {
  if (bytes.empty()) return false;
  const auto head = static_cast<uint8_t>(bytes.front());
  return head >= kShortArray && head < kShortArrayEnd && bytes.substr(1).starts_with(kEncodedName);
}

std::string encode_module(const Module& module) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(kFileParts).encoded(kEncodedName).unsigned_integer(kVersion);
  out.unsigned_integer(static_cast<uint64_t>(module.profile)).array(module.constants.size());
  for (const Constant& constant : module.constants) write_constant(out, constant);
  out.array(module.functions.size());
  for (const Function& function : module.functions) write_function(out, function);
  return bytes;
}

Result<Module> decode_module(std::string_view bytes) {
  if (!looks_like_elc(bytes)) return invalid("this is not an ELC file");
  ARBITER_TRY(check_file_size(bytes.size()));
  return Decoder(bytes).read_file();
}

Status check_encoded_size(const Module& module) {
  // No part takes more than this, apart from a string's own bytes. So few modules need encoding.
  constexpr size_t kMaxPartBytes = 17;
  size_t parts = 1 + module.constants.size();
  for (const Function& function : module.functions) {
    parts += 1 + function.captures.size() + function.code.size();
  }
  size_t most_bytes = parts * kMaxPartBytes;
  for (const Constant& constant : module.constants) {
    if (const auto* text = std::get_if<std::string>(&constant)) most_bytes += text->size();
  }
  return most_bytes <= kMaxFileBytes ? Status() : check_file_size(encode_module(module).size());
}

}  // namespace arbiter::echolua::elc
