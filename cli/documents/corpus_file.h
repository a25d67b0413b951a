#pragma once

#include <string>

#include "cli/documents/founding.h"
#include "cli/input/request_options.h"

namespace arbiter::cli {

/// A file of requests, in any format that `admit` takes, as the text of a standing corpus.
Result<std::string> read_corpus_file(input::RequestOptions options);

/// Fails if the draft has another corpus.
Status add_corpus(const std::string& path, Draft& draft);

}  // namespace arbiter::cli
