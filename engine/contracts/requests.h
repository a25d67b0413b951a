#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "engine/contracts/grants.h"
#include "engine/ivm/format/container.h"

/// What callers ask about contracts. κ judges these requests as it does any other, and a Runtime
/// then carries out those that it admits. docs/contracts.md has each one's event.
namespace arbiter::contracts {

inline constexpr std::string_view kDeployTool = "contract.deploy";
inline constexpr std::string_view kUpgradeTool = "contract.upgrade";
inline constexpr std::string_view kDeactivateTool = "contract.deactivate";
inline constexpr std::string_view kCallTool = "contract.call";
inline constexpr std::string_view kExecuteTool = "contract.trigger";
inline constexpr std::string_view kGrantTool = "contract.grant";
inline constexpr std::string_view kRevokeTool = "contract.revoke";
inline constexpr std::string_view kPolicyTool = "contract.policy";
/// No operation: κ is asked this, in a dry run, before an inquiry is answered.
inline constexpr std::string_view kQueryTool = "contract.query";

inline constexpr size_t kMaxContractNameBytes = 128;
/// In base64 it fills a request, but for 4 KiB.
inline constexpr size_t kMaxCodeBytes = size_t{45} << 10;
inline constexpr size_t kMaxSpendLimits = 64;
/// The one entrypoint of a program that has no table of them.
inline constexpr std::string_view kOnlyEntrypoint = "main";

/// The most that a call may take of each of its caller's assets.
using SpendLimits = std::map<AssetDefinitionId, Numeric>;

struct Operation {
  enum class Kind : uint8_t {
    kCall,
    kDeploy,
    kUpgrade,
    kDeactivate,
    kExecute,
    kGrant,
    kRevoke,
    kPolicy,
  };

  Kind kind = Kind::kCall;
  std::string contract = {};
  std::string entrypoint = {};  ///< For kExecute, the name that the trigger answers to.
  codec::List arguments = {};
  codec::Map trigger_arguments = {};
  std::string code = {};
  /// Of `code`; or, in a call, what the contract's must be.
  std::optional<ivm::IrohaHash> code_hash = {};
  std::optional<uint64_t> gas = {};
  /// With these, the contract has no other part of its caller's authority.
  std::optional<SpendLimits> spend = {};
  bool read_only = false;
  std::string grantee = {};
  Grant grant = {};
  uint64_t dataspace = 0;
  DataspaceRecord policy = {};
};

std::optional<Operation::Kind> operation_kind(std::string_view tool);
Status check_contract_name(std::string_view name);

/// The event of a deploy or an upgrade, to which `args`, `gas` and `spend` may be added.
Result<codec::Map> code_event(std::string_view contract, std::string_view code);

/// An error names the field.
Result<Operation> read_operation(Operation::Kind kind, const codec::Map& event);

/// All that can be known with no state, the code's fitness included. Passes any other tool.
Status check_request(std::string_view tool, const codec::Map& event);

/// Refuses what the network could not run, or whose triggers could never fire.
Status check_deployable(const ivm::Container& container);
Status check_trigger(const ivm::Trigger& trigger, const ivm::Interface& interface);

}  // namespace arbiter::contracts
