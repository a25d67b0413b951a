#include "cli/documents/lua_file.h"

#include <algorithm>

#include "cli/documents/output_file.h"
#include "cli/output/console.h"
#include "engine/codec/text.h"
#include "engine/echolua/compiler/compiler.h"
#include "host/files.h"
#include "host/source_file.h"

namespace arbiter::cli {
namespace {

using echolua::Profile;
using echolua::elc::Program;

/// Room for the map of the largest module.
constexpr size_t kMaxMapBytes = size_t{32} << 20;

std::string map_beside(const std::string& path) {
  return path + ".map";
}

Result<Program> verify(const std::string& path, std::string_view bytes) {
  const Result<std::string> map = host::read_file(map_beside(path), kMaxMapBytes);
  Result<Program> program = Program::from_bytes(bytes, map ? std::string_view(*map) : "");
  if (program) return program;
  // A map that is out of date costs only the line numbers.
  Result<Program> bare = Program::from_bytes(bytes);
  if (!bare) return bare.error().at(host::display_name(path));
  print_note(fmt::format("{} is not used: {}", map_beside(path), program.error().message));
  return bare;
}

Result<Program> compile(const std::string& path, const std::string& bytes, Profile profile) {
  const std::string name = host::display_name(path);
  if (bytes.starts_with("\x1bLua") || bytes.starts_with("\x1bLJ")) {
    return invalid("{}: this is stock Lua's bytecode, which is not portable; give its source",
                   name);
  }
  // A script's strings may hold any bytes, as in stock Lua.
  const Result<std::string> text = codec::decode_text_file(bytes);
  if (!text && profile == Profile::kFold) return text.error().at(name);
  std::string source = text ? *text : bytes;
  if (source.starts_with('#')) source.erase(0, std::min(source.find('\n'), source.size()));

  auto compilation = echolua::compiler::compile(source, name, profile);
  std::string report = diagnostics::render(compilation.diagnostics, name, source);
  if (!compilation.program) return Error{ErrorCode::kInvalid, std::move(report)};
  print_to_stderr(report);
  return *std::move(compilation.program);
}

Status write_whole(const std::string& path, std::string_view bytes) {
  ARBITER_ASSIGN(const auto file, OutputFile::start(path));
  ARBITER_TRY(file->write(bytes));
  return file->finish();
}

}  // namespace

Result<Program> read_any_lua_program(const std::string& path, std::optional<Profile> profile) {
  ARBITER_ASSIGN(const std::string bytes,
                 host::read_source_file(path, echolua::compiler::kMaxSourceBytes));
  if (!echolua::elc::looks_like_elc(bytes)) {
    if (path.ends_with(".elc"))
      return invalid("{}: this is not an ELC file", host::display_name(path));
    return compile(path, bytes, profile.value_or(Profile::kFold));
  }
  ARBITER_ASSIGN(Program program, verify(path, bytes));
  if (!profile || program.module().profile == profile) return program;
  return invalid("{}: it was compiled in the {} profile", host::display_name(path),
                 profile == Profile::kFold ? "script" : "fold");
}

Result<Program> read_lua_program(const std::string& path, Profile profile) {
  return read_any_lua_program(path, profile);
}

Status write_lua_program(const Program& program, const std::string& path) {
  ARBITER_TRY(write_whole(path, program.encode()));
  if (program.source_map().functions.empty()) return {};
  return write_whole(map_beside(path),
                     encode_source_map(program.source_map(), program.fold_root()));
}

}  // namespace arbiter::cli
