#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

/// What both programs need of the machine. Every error starts with the path that it is about.
namespace arbiter::host {

/// The path as a message shows it; `-` is "standard input".
std::string display_name(const std::filesystem::path& path);

/// `-` is standard input. Pipes work too.
Result<std::string> read_file(const std::filesystem::path& path, size_t max_bytes);

/// The same, as UTF-8 with `\n` line ends, however it was saved.
Result<std::string> read_text_file(const std::filesystem::path& path, size_t max_bytes);

/// The same for a key or a password. Refuses a file that every user can read.
Result<std::string> read_secret_file(const std::filesystem::path& path, size_t max_bytes);

/// For a command that is about to make `path`, and never overwrites.
Status check_absent(const std::filesystem::path& path);

enum class Access : uint8_t { kShared, kOwnerOnly };

/// After a crash the file is whole or absent. Fails with kConflict rather than replace one.
Status create_file(const std::filesystem::path& path, std::string_view content, Access access);

/// With its parents, durably. It may exist already.
Status create_folder(const std::filesystem::path& path);

/// Within one folder.
Status rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// The error for a failed system call, from `errno`.
Error system_error(const std::filesystem::path& path, std::string_view action);

}  // namespace arbiter::host
