#pragma once

#include <span>
#include <string_view>

#include "cli/output/exit_status.h"
#include "cli/output/proposal_view.h"

namespace arbiter::cli {

/// All but its texts. The answer is no for one that has ended without activating.
Result<ExitStatus> report_proposal(const ProposalView& view, bool json);
Status report_proposals(std::span<const ProposalView> views, bool json);
/// All of them, in order.
Status report_versions(std::span<const ledger::Version> versions, bool json);
/// Rules or a corpus: to the byte, unless it goes to a terminal. `name` is its field in JSON.
Status report_text(std::string_view name, std::string_view text, bool json);

}  // namespace arbiter::cli
