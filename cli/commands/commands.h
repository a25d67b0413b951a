#pragma once

#include "cli/commands/command.h"

/// Each is defined in a file of this folder, and listed in main.cpp.
namespace arbiter::cli {

Command admit_command();
Command check_command();
Command query_command();
Command status_command();
Command round_command();
Command receipt_command();
Command ledger_command();
Command verify_command();
Command rules_command();
Command lua_command();
Command fold_command();
Command koto_command();
Command contract_command();
Command init_command();
Command genesis_command();
Command ancestry_command();
Command keygen_command();
Command pubkey_command();
Command arbiters_command();
Command propose_command();
Command proposal_command();
Command versions_command();
Command evidence_command();
Command checkpoint_command();
Command export_command();
Command audit_command();
Command replay_command();
Command draw_command();

// Those of `rules`.
Command rules_check_command();
Command rules_test_command();
Command rules_fmt_command();
Command rules_diff_command();
Command rules_parity_command();

// Those of `koto`.
Command koto_compile_command();
Command koto_lint_command();
Command koto_run_command();
Command koto_encode_command();
Command koto_decode_command();

// Those of `fold`.
Command fold_run_command();
Command fold_register_command();
Command fold_submit_command();
Command fold_result_command();
Command fold_results_command();
Command fold_verify_command();

/// Those of `contract` that make a request.
std::vector<Command> contract_operation_commands();

}  // namespace arbiter::cli
