#pragma once

#include <initializer_list>
#include <string_view>

#include "tests/fuzz/target.h"

/// Seeds are cut from the project's own files, so they keep up with its languages.
namespace arbiter::fuzz {

/// The content of each file under these folders of the repository, in the order of their paths.
Inputs files_in(std::initializer_list<std::string_view> folders, std::string_view extension);

/// What stands between each `open` and the next `close`, which may be the start of another `open`.
Inputs pieces_of(const Inputs& texts, std::string_view open, std::string_view close);

/// The blocks of code in the docs that are marked with `language`.
Inputs blocks_in_docs(std::string_view language);

Inputs joined(std::initializer_list<Inputs> lists);

}  // namespace arbiter::fuzz
