#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/query_report.h"

namespace arbiter::cli {
namespace {

struct QueryOptions {
  Expression expression;
  bool prove = false;
};

Result<ExitStatus> query(const QueryOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const QueryAnswer answer, client.query(options.expression.text, options.prove));
  return report_query(answer, global.json);
}

}  // namespace

Command query_command() {
  const auto options = std::make_shared<QueryOptions>();
  return {.name = "query",
          .summary = "Print an expression's value on the latest state",
          .examples = {"arbiter query 'stake.available(\"alice\")'",
                       "arbiter query --prove --json 'state.get(\"calls\", \"alice\")'"},
          .uses_daemon = true,
          .parameters = {{"EXPR", "A kappa expression", &options->expression},
                         {"--prove", "Prove each key that it reads", &options->prove}},
          .run = run_with(options, query)};
}

}  // namespace arbiter::cli
