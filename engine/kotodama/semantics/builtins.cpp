#include "engine/kotodama/semantics/builtins.h"

#include <algorithm>

namespace arbiter::kotodama {
namespace {

using ivm::Opcode;
using ivm::Syscall;
using ivm::TlvType;
using enum Effect;

constexpr Builtin kBuiltins[] = {
    {"account", "", "", TlvType::kAccountId},
    {"account_id", "", "", TlvType::kAccountId},
    {"asset_definition", "", "", TlvType::kAssetDefinitionId},
    {"asset_id", "", "", TlvType::kAssetId},
    {"domain", "", "", TlvType::kDomainId},
    {"domain_id", "", "", TlvType::kDomainId},
    {"name", "", "", TlvType::kName},
    {"json", "", "", TlvType::kJson},
    {"nft_id", "", "", TlvType::kNftId},
    {"blob", "", "", TlvType::kBlob},
    {"norito_bytes", "", "", TlvType::kNoritoBytes},
    {"dataspace_id", "", "", TlvType::kDataSpaceId},
    {"axt_descriptor", "", "", TlvType::kAxtDescriptor},
    {"asset_handle", "", "", TlvType::kAssetHandle},
    {"proof_blob", "", "", TlvType::kProofBlob},

    {"assert", "bool string|int?", "", Intrinsic::kAssert},
    {"assert_eq", "scalar scalar string?", "", Intrinsic::kAssertEq},
    {"abort", "", "", Syscall::kAbort},
    {"info", "string|int|bool|Json|Blob", "", Intrinsic::kInfo},
    {"is_null", "pointer", "bool", Intrinsic::kIsNull},

    {"Map::new", "", "", Intrinsic::kNewMap},
    {"contains", "Map K", "bool", Intrinsic::kContains},
    {"has", "Map K", "bool", Intrinsic::kContains},
    {"get_or_default", "Map K V", "V", Intrinsic::kGetOrDefault},
    {"get_or_insert_default", "Map K V?", "V", Intrinsic::kGetOrInsert},
    {"remove", "Map K", "", Intrinsic::kRemove},
    {"len", "Map", "int", Intrinsic::kLength},

    {"isqrt", "int", "int", Opcode::kIsqrt},
    {"min", "int int", "int", Opcode::kMin},
    {"max", "int int", "int", Opcode::kMax},
    {"abs", "int", "int", Opcode::kAbs},
    {"div_ceil", "int int", "int", Opcode::kDivCeil},
    {"gcd", "int int", "int", Opcode::kGcd},
    {"mean", "int int", "int", Opcode::kMean},
    {"rescale", "numeric int", "numeric", Syscall::kNumericRescale},
    {"setvl", "int", "", Opcode::kSetvl},

    {"authority", "", "AccountId", Syscall::kGetAuthority},
    {"contract_account", "", "AccountId", Syscall::kContractAccount},
    {"time_ms", "", "int", Syscall::kRoundTime},
    {"trigger_event", "", "Json", Intrinsic::kTriggerEvent},
    {"balance", "AccountId AssetDefinitionId", "numeric", Syscall::kGetAccountBalance, kReads},
    {"has_role", "AccountId Name", "bool", Syscall::kHasRole, kReads},

    {"mint_asset", "AccountId AssetDefinitionId numeric", "", Syscall::kMintAsset, kPrivileged},
    {"burn_asset", "AccountId AssetDefinitionId numeric", "", Syscall::kBurnAsset, kWrites},
    {"transfer_asset", "AccountId AccountId AssetDefinitionId numeric", "", Syscall::kTransferAsset,
     kWrites},
    {"transfer_batch", "", "", Intrinsic::kTransferBatch, kWrites},
    {"transfer_v1_batch_begin", "", "", Syscall::kTransferV1BatchBegin},
    {"transfer_v1_batch_end", "", "", Syscall::kTransferV1BatchEnd},
    {"transfer_v1_batch_apply", "Blob", "", Syscall::kTransferV1BatchApply, kOpaque},
    {"register_asset", "AssetDefinitionId|Name|string string? int? int?", "",
     Intrinsic::kRegisterAsset, kPrivileged},
    {"unregister_asset", "AssetDefinitionId", "", Syscall::kUnregisterAsset, kPrivileged},
    {"register_account", "AccountId", "", Syscall::kRegisterAccount, kPrivileged},
    {"unregister_account", "AccountId", "", Syscall::kUnregisterAccount, kPrivileged},
    {"set_account_detail", "AccountId Name Json", "", Syscall::kSetAccountDetail, kWrites},
    {"register_domain", "DomainId", "", Syscall::kRegisterDomain, kPrivileged},
    {"unregister_domain", "DomainId", "", Syscall::kUnregisterDomain, kPrivileged},
    {"transfer_domain", "AccountId DomainId AccountId", "", Syscall::kTransferDomain, kWrites},
    {"nft_mint_asset", "NftId AccountId", "", Syscall::kNftMintAsset, kPrivileged},
    {"nft_transfer_asset", "AccountId NftId AccountId", "", Syscall::kNftTransferAsset, kWrites},
    {"nft_set_metadata", "NftId Json", "", Syscall::kNftSetMetadata, kWrites},
    {"nft_burn_asset", "NftId", "", Syscall::kNftBurnAsset, kWrites},
    {"create_nfts_for_all_users", "", "", Syscall::kCreateNftsForAllUsers, kOpaque},
    {"create_role", "Name Json", "", Syscall::kCreateRole, kOpaquePrivileged},
    {"delete_role", "Name", "", Syscall::kDeleteRole, kOpaquePrivileged},
    {"grant_role", "AccountId Name", "", Syscall::kGrantRole, kPrivileged},
    {"revoke_role", "AccountId Name", "", Syscall::kRevokeRole, kPrivileged},
    {"grant_permission", "AccountId Name|Json", "", Syscall::kGrantPermission, kPrivileged},
    {"revoke_permission", "AccountId Name|Json", "", Syscall::kRevokePermission, kPrivileged},
    {"create_trigger", "Json", "", Syscall::kCreateTrigger, kOpaquePrivileged},
    {"register_trigger", "Json", "", Syscall::kCreateTrigger, kOpaquePrivileged},
    {"remove_trigger", "Name", "", Syscall::kRemoveTrigger, kOpaquePrivileged},
    {"unregister_trigger", "Name", "", Syscall::kRemoveTrigger, kOpaquePrivileged},
    {"set_trigger_enabled", "Name int|bool", "", Syscall::kSetTriggerEnabled, kOpaquePrivileged},
    {"set_execution_depth", "int", "", Syscall::kSetExecutionDepth},
    {"register_peer", "Json", "", Syscall::kRegisterPeer, kOpaquePrivileged},
    {"unregister_peer", "Json", "", Syscall::kUnregisterPeer, kOpaquePrivileged},

    {"state_get", "Name", "Blob", Syscall::kStateGet, kReadsState},
    {"state_set", "Name Blob", "", Syscall::kStateSet, kWritesState},
    {"state_del", "Name", "", Syscall::kStateDel, kWritesState},
    {"path_map_key", "Name int", "Name", Syscall::kBuildPathMapKey},
    {"path_map_key_norito", "Name Blob", "Name", Syscall::kBuildPathKeyNorito},
    {"encode_int", "int", "Blob", Syscall::kEncodeInt},
    {"decode_int", "Blob", "int", Syscall::kDecodeInt},
    {"int_from_bytes", "Blob", "int", Intrinsic::kIntFromBytes},
    {"encode_json", "Json", "Blob", Syscall::kJsonEncode},
    {"decode_json", "Blob", "Json", Syscall::kJsonDecode},
    {"pointer_to_norito", "pointer", "Blob", Syscall::kPointerToNorito},
    {"tlv_len", "pointer|string", "int", Syscall::kTlvLen},
    {"json_get_int", "Json Name", "int", Syscall::kJsonGetI64},
    {"json_get_numeric", "Json Name", "numeric", Syscall::kJsonGetNumeric},
    {"json_get_json", "Json Name", "Json", Syscall::kJsonGetJson},
    {"json_get_name", "Json Name", "Name", Syscall::kJsonGetName},
    {"json_get_account_id", "Json Name", "AccountId", Syscall::kJsonGetAccountId},
    {"json_get_asset_definition", "Json Name", "AssetDefinitionId",
     Syscall::kJsonGetAssetDefinition},
    {"json_get_nft_id", "Json Name", "NftId", Syscall::kJsonGetNftId},
    {"json_get_blob_hex", "Json Name", "Blob", Syscall::kJsonGetBlobHex},
    {"json_set", "Json Name scalar", "Json", Intrinsic::kJsonSet},
    {"schema_info", "Name", "Json", Syscall::kSchemaInfo},
    {"encode_schema", "Name Json", "Blob", Syscall::kSchemaEncode},
    {"decode_schema", "Name Blob", "Json", Syscall::kSchemaDecode},

    {"hash", "Blob|string", "Blob", Syscall::kHash},
    {"sha256_hash", "Blob|string", "Blob", Syscall::kSha256Hash},
    {"sha3_hash", "Blob|string", "Blob", Syscall::kSha3Hash},
    {"sm3_hash", "Blob|string", "Blob", Syscall::kSm3Hash},
    {"sm::hash", "Blob|string", "Blob", Syscall::kSm3Hash},
    {"sm2_verify", "Blob Blob Blob Blob?", "bool", Syscall::kSm2Verify},
    {"sm::verify", "Blob Blob Blob Blob?", "bool", Syscall::kSm2Verify},
    {"sm4_gcm_seal", "Blob Blob Blob Blob", "Blob", Syscall::kSm4GcmSeal},
    {"sm4_gcm_open", "Blob Blob Blob Blob", "Blob", Syscall::kSm4GcmOpen},
    {"sm4_ccm_seal", "Blob Blob Blob Blob int?", "Blob", Syscall::kSm4CcmSeal},
    {"sm4_ccm_open", "Blob Blob Blob Blob int?", "Blob", Syscall::kSm4CcmOpen},
    {"verify_signature", "Blob Blob Blob int", "bool", Syscall::kVerifySignature},
    {"poseidon2", "int int", "int", Opcode::kPoseidon2},
    {"poseidon6", "int int int int int int", "int", Opcode::kPoseidon6},
    {"pubkgen", "int", "int", Opcode::kPubkgen},
    {"valcom", "int int", "int", Opcode::kValcom},
    {"vrf_verify", "Blob Blob Blob int", "Blob", Syscall::kVrfVerify},
    {"vrf_verify_batch", "Blob", "Blob", Syscall::kVrfVerifyBatch},
    {"zk_verify_transfer", "Blob", "", Syscall::kZkVerifyTransfer},
    {"zk_verify_unshield", "Blob", "", Syscall::kZkVerifyUnshield},
    {"zk_verify_batch", "Blob", "", Syscall::kZkVerifyBatch},
    {"zk_vote_verify_ballot", "Blob", "", Syscall::kZkVoteVerifyBallot},
    {"zk_vote_verify_tally", "Blob", "", Syscall::kZkVoteVerifyTally},
    {"build_submit_ballot_inline", "string string|Blob string|Blob string string|Blob string|Blob",
     "Blob", Intrinsic::kBuildBallot},
    {"build_unshield_inline",
     "string|AssetDefinitionId string|AccountId int string|Blob string string|Blob string|Blob",
     "Blob", Intrinsic::kBuildUnshield},

    {"execute_instruction", "Blob", "", Syscall::kExecuteInstruction, kOpaque},
    {"execute_query", "Blob", "Blob", Syscall::kExecuteQuery, kOpaque},
    {"subscription_bill", "", "", Syscall::kSubscriptionBill, kOpaque},
    {"subscription_record_usage", "", "", Syscall::kSubscriptionRecordUsage, kOpaque},
    {"axt_begin", "AxtDescriptor", "", Syscall::kAxtBegin, kOpaque},
    {"axt_touch", "DataSpaceId Blob?", "", Syscall::kAxtTouch, kOpaque},
    {"verify_ds_proof", "DataSpaceId ProofBlob?", "", Syscall::kVerifyDsProof, kOpaque},
    {"use_asset_handle", "AssetHandle Blob ProofBlob?", "", Syscall::kUseAssetHandle, kOpaque},
    {"axt_commit", "", "", Syscall::kAxtCommit, kOpaque},
};

}  // namespace

std::span<const Builtin> builtin_table() {
  return kBuiltins;
}

const Builtin* find_builtin(std::string_view name) {
  if (name == "std::map::new") name = "Map::new";
  for (const std::string_view prefix : {"host::", "std::map::", "std::"}) {
    if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  }
  const Builtin* found = std::ranges::find(kBuiltins, name, &Builtin::name);
  return found == std::end(kBuiltins) ? nullptr : found;
}

}  // namespace arbiter::kotodama
