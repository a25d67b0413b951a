#pragma once

#include "daemon/http/route.h"
#include "engine/kappa/decision.h"

/// What several of the page's reads take from a request, or put in a reply.
namespace arbiter::daemon::page {

/// Nothing when it is absent.
Result<std::optional<uint64_t>> number_parameter(const HttpRequest& request, std::string_view name);
/// In NFC, as the ledger's text is. Empty when it is absent.
std::string text_parameter(const HttpRequest& request, std::string_view name);

/// Whole characters, with an ellipsis if some are left out.
std::string shortened(std::string_view text, size_t max_bytes);

/// `admitted`, `rule`, `reason` and `detail`.
codec::Map verdict_of(const kappa::Decision& outcome);
/// The same with `effects`, each as the text of a call.
codec::Map outcome_of(const kappa::Decision& outcome);

}  // namespace arbiter::daemon::page
