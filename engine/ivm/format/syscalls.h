#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/ivm/format/opcodes.h"

/// The calls that SCALL makes: upstream's 122, and our extensions from 0xC0 to 0xDF.
///
/// A convention reads `arguments -> results`. Each list fills r10, r11, ... in order, and a call
/// changes no register but its results. `int` is a plain word. Any other type is a pointer to a
/// value of that TlvType, and `?` allows null (0). `Bytes` is a Blob or a NoritoBytes; a string is
/// a Blob of UTF-8; `Numeric` is a NoritoBytes that holds a framed Numeric. The NUMERIC calls read
/// null as zero, and trap on a negative operand or result.
///
/// A literal's address is a pointer as it stands, with no need for INPUT_PUBLISH_TLV.
///
/// State. A path is a variable's name, `name_field` for a struct's field or `name_0` for a
/// tuple's. What is stored is ENCODE_INT of an int or bool, a Numeric as it is, and
/// POINTER_TO_NORITO of any other pointer. An absent entry is null, which DECODE_INT makes 0 and
/// POINTER_FROM_NORITO leaves null.
///
/// Maps. A key type is 0 for an int and otherwise the key's TlvType. The MAP calls use the paths
/// that the BUILD_PATH calls make, and also keep the keys, so that they can be listed. ITER_BEGIN
/// takes up to `most` keys from position `start` in the byte order of their Norito bodies; either
/// being negative is E_ASSERT. ITER_NEXT gives each key with its value at that moment. Until
/// ITER_END, which every way out of the loop must reach, adding or removing a key of that map is
/// E_ITER_MUTATION. Growing a map past the `max_len` in the interface table is E_MAP_FULL.
namespace arbiter::ivm {

/// Who carries a call out. With kNobody it is E_UNSUPPORTED.
enum class Provider : uint8_t { kVm, kHost, kNobody };

// Identifier, number, name, provider, convention.
// clang-format off
#define ARBITER_IVM_SYSCALLS(X)                                                                   \
  X(kDebugPrint, 0x00, "DEBUG_PRINT", kVm, "int; emits it as an event")                           \
  X(kExit, 0x01, "EXIT", kVm, "int; ends the run, with that as its result")                       \
  X(kAbort, 0x02, "ABORT", kVm, "traps with E_ABORT")                                             \
  X(kDebugLog, 0x03, "DEBUG_LOG", kVm, "Blob|NoritoBytes|Json?; emits it as an event")            \
  X(kRegisterDomain, 0x10, "REGISTER_DOMAIN", kHost, "DomainId")                                  \
  X(kUnregisterDomain, 0x11, "UNREGISTER_DOMAIN", kHost, "DomainId")                              \
  X(kTransferDomain, 0x12, "TRANSFER_DOMAIN", kHost,                                              \
    "DomainId, AccountId to; or AccountId from, DomainId, AccountId to")                          \
  X(kRegisterAccount, 0x13, "REGISTER_ACCOUNT", kHost, "AccountId")                               \
  X(kUnregisterAccount, 0x14, "UNREGISTER_ACCOUNT", kHost, "AccountId")                           \
  X(kRegisterPeer, 0x15, "REGISTER_PEER", kNobody, "Json")                                        \
  X(kUnregisterPeer, 0x16, "UNREGISTER_PEER", kNobody, "Json")                                    \
  X(kAddSignatory, 0x17, "ADD_SIGNATORY", kNobody, "AccountId, Json")                             \
  X(kRemoveSignatory, 0x18, "REMOVE_SIGNATORY", kNobody, "AccountId, Json")                       \
  X(kSetAccountQuorum, 0x19, "SET_ACCOUNT_QUORUM", kNobody, "AccountId, int")                     \
  X(kSetAccountDetail, 0x1A, "SET_ACCOUNT_DETAIL", kHost, "AccountId, Name, Json")                \
  X(kRegisterAsset, 0x20, "REGISTER_ASSET", kHost,                                                \
    "AssetDefinitionId|Name; later registers are ignored")                                        \
  X(kUnregisterAsset, 0x21, "UNREGISTER_ASSET", kHost, "AssetDefinitionId")                       \
  X(kMintAsset, 0x22, "MINT_ASSET", kHost,                                                        \
    "AccountId, AssetDefinitionId, Numeric? (null: `val` of the trigger's event)")                \
  X(kBurnAsset, 0x23, "BURN_ASSET", kHost, "AccountId, AssetDefinitionId, Numeric")               \
  X(kTransferAsset, 0x24, "TRANSFER_ASSET", kHost,                                                \
    "AccountId from, AccountId to, AssetDefinitionId, Numeric")                                   \
  X(kNftMintAsset, 0x25, "NFT_MINT_ASSET", kHost, "NftId, AccountId owner")                       \
  X(kNftTransferAsset, 0x26, "NFT_TRANSFER_ASSET", kHost, "AccountId from, NftId, AccountId to")  \
  X(kNftSetMetadata, 0x27, "NFT_SET_METADATA", kHost, "NftId, Json; or NftId, Name, Json")        \
  X(kNftBurnAsset, 0x28, "NFT_BURN_ASSET", kHost, "NftId")                                        \
  X(kTransferV1BatchBegin, 0x29, "TRANSFER_V1_BATCH_BEGIN", kHost, "")                            \
  X(kTransferV1BatchEnd, 0x2A, "TRANSFER_V1_BATCH_END", kHost, "")                                \
  X(kTransferV1BatchApply, 0x2B, "TRANSFER_V1_BATCH_APPLY", kHost, "NoritoBytes")                 \
  X(kCreateRole, 0x30, "CREATE_ROLE", kHost, "Name, Json permissions")                            \
  X(kDeleteRole, 0x31, "DELETE_ROLE", kHost, "Name")                                              \
  X(kGrantRole, 0x32, "GRANT_ROLE", kHost, "AccountId, Name")                                     \
  X(kRevokeRole, 0x33, "REVOKE_ROLE", kHost, "AccountId, Name")                                   \
  X(kGrantPermission, 0x34, "GRANT_PERMISSION", kHost, "AccountId, Name|Json")                    \
  X(kRevokePermission, 0x35, "REVOKE_PERMISSION", kHost, "AccountId, Name|Json")                  \
  X(kCreateTrigger, 0x40, "CREATE_TRIGGER", kHost, "Json")                                        \
  X(kRemoveTrigger, 0x41, "REMOVE_TRIGGER", kHost, "Name")                                        \
  X(kSetTriggerEnabled, 0x42, "SET_TRIGGER_ENABLED", kHost, "Name, int")                          \
  X(kDeactivateContractInstance, 0x43, "DEACTIVATE_CONTRACT_INSTANCE", kNobody, "NoritoBytes")    \
  X(kRemoveSmartContractBytes, 0x44, "REMOVE_SMART_CONTRACT_BYTES", kNobody, "NoritoBytes")       \
  X(kRegisterSmartContractCode, 0x45, "REGISTER_SMART_CONTRACT_CODE", kNobody, "NoritoBytes")     \
  X(kRegisterSmartContractBytes, 0x46, "REGISTER_SMART_CONTRACT_BYTES", kNobody, "NoritoBytes")   \
  X(kActivateContractInstance, 0x47, "ACTIVATE_CONTRACT_INSTANCE", kNobody, "NoritoBytes")        \
  X(kStateGet, 0x50, "STATE_GET", kVm, "Name path -> NoritoBytes?")                               \
  X(kStateSet, 0x51, "STATE_SET", kVm, "Name path, Bytes")                                        \
  X(kStateDel, 0x52, "STATE_DEL", kVm, "Name path")                                               \
  X(kDecodeInt, 0x53, "DECODE_INT", kVm, "Bytes? (a framed i64; null is 0) -> int")               \
  X(kBuildPathMapKey, 0x54, "BUILD_PATH_MAP_KEY", kVm, "Name map, int -> Name")                   \
  X(kEncodeInt, 0x55, "ENCODE_INT", kVm, "int -> NoritoBytes")                                    \
  X(kBuildPathKeyNorito, 0x56, "BUILD_PATH_KEY_NORITO", kVm,                                      \
    "Name map, NoritoBytes (the key's TLV) -> Name")                                              \
  X(kJsonEncode, 0x57, "JSON_ENCODE", kVm, "Json -> NoritoBytes")                                 \
  X(kJsonDecode, 0x58, "JSON_DECODE", kVm, "Bytes|Json? (a framed Json, or JSON text) -> Json?")  \
  X(kSchemaEncode, 0x59, "SCHEMA_ENCODE", kHost, "Name, Json -> NoritoBytes")                     \
  X(kSchemaDecode, 0x5A, "SCHEMA_DECODE", kHost, "Name, NoritoBytes -> Json")                     \
  X(kSchemaInfo, 0x5B, "SCHEMA_INFO", kHost, "Name -> Json")                                      \
  X(kNameDecode, 0x5C, "NAME_DECODE", kVm, "Bytes? (a framed Name, or its text) -> Name?")        \
  X(kPointerToNorito, 0x5D, "POINTER_TO_NORITO", kVm, "any -> NoritoBytes (its TLV)")             \
  X(kPointerFromNorito, 0x5E, "POINTER_FROM_NORITO", kVm,                                         \
    "Bytes? (a TLV), int TlvType or 0 for any -> any?")                                           \
  X(kTlvEq, 0x5F, "TLV_EQ", kVm, "any?, any? -> int (same type and payload)")                     \
  X(kZkVerifyTransfer, 0x60, "ZK_VERIFY_TRANSFER", kNobody, "NoritoBytes -> int")                 \
  X(kZkVerifyUnshield, 0x61, "ZK_VERIFY_UNSHIELD", kNobody, "NoritoBytes -> int")                 \
  X(kZkVoteVerifyBallot, 0x62, "ZK_VOTE_VERIFY_BALLOT", kNobody, "NoritoBytes -> int")            \
  X(kZkVoteVerifyTally, 0x63, "ZK_VOTE_VERIFY_TALLY", kNobody, "NoritoBytes -> int")              \
  X(kZkRootsGet, 0x64, "ZK_ROOTS_GET", kNobody, "NoritoBytes -> NoritoBytes")                     \
  X(kZkVoteGetTally, 0x65, "ZK_VOTE_GET_TALLY", kNobody, "NoritoBytes -> NoritoBytes")            \
  X(kVrfVerify, 0x66, "VRF_VERIFY", kVm,                                                          \
    "Blob input, Blob key, Blob proof, int variant -> Blob?, int status")                         \
  X(kVrfVerifyBatch, 0x67, "VRF_VERIFY_BATCH", kVm,                                               \
    "Bytes -> NoritoBytes?, int status, int index")                                               \
  X(kZkVerifyBatch, 0x68, "ZK_VERIFY_BATCH", kNobody, "NoritoBytes -> NoritoBytes, int status")   \
  X(kNumericFromInt, 0x69, "NUMERIC_FROM_INT", kVm, "int -> Numeric")                             \
  X(kNumericToInt, 0x6A, "NUMERIC_TO_INT", kVm, "Numeric? -> int")                                \
  X(kNumericAdd, 0x6B, "NUMERIC_ADD", kVm, "Numeric?, Numeric? -> Numeric")                       \
  X(kNumericSub, 0x6C, "NUMERIC_SUB", kVm, "Numeric?, Numeric? -> Numeric")                       \
  X(kNumericMul, 0x6D, "NUMERIC_MUL", kVm, "Numeric?, Numeric? -> Numeric")                       \
  X(kNumericDiv, 0x6E, "NUMERIC_DIV", kVm, "Numeric?, Numeric? -> Numeric")                       \
  X(kNumericRem, 0x6F, "NUMERIC_REM", kVm, "Numeric?, Numeric? -> Numeric")                       \
  X(kNumericNeg, 0x70, "NUMERIC_NEG", kVm, "Numeric? -> Numeric (only zero has a negation)")      \
  X(kNumericEq, 0x71, "NUMERIC_EQ", kVm, "Numeric?, Numeric? -> int")                             \
  X(kNumericNe, 0x72, "NUMERIC_NE", kVm, "Numeric?, Numeric? -> int")                             \
  X(kNumericLt, 0x73, "NUMERIC_LT", kVm, "Numeric?, Numeric? -> int")                             \
  X(kNumericLe, 0x74, "NUMERIC_LE", kVm, "Numeric?, Numeric? -> int")                             \
  X(kNumericGt, 0x75, "NUMERIC_GT", kVm, "Numeric?, Numeric? -> int")                             \
  X(kNumericGe, 0x76, "NUMERIC_GE", kVm, "Numeric?, Numeric? -> int")                             \
  X(kTlvLen, 0x77, "TLV_LEN", kVm, "any? -> int (the payload's size)")                            \
  X(kJsonGetI64, 0x78, "JSON_GET_I64", kVm, "Json, Name -> int")                                  \
  X(kJsonGetJson, 0x79, "JSON_GET_JSON", kVm, "Json, Name -> Json")                               \
  X(kJsonGetName, 0x7A, "JSON_GET_NAME", kVm, "Json, Name -> Name")                               \
  X(kJsonGetAccountId, 0x7B, "JSON_GET_ACCOUNT_ID", kVm, "Json, Name -> AccountId")               \
  X(kJsonGetNftId, 0x7C, "JSON_GET_NFT_ID", kVm, "Json, Name -> NftId")                           \
  X(kJsonGetBlobHex, 0x7D, "JSON_GET_BLOB_HEX", kVm, "Json, Name -> Blob")                        \
  X(kVrfEpochSeed, 0x7E, "VRF_EPOCH_SEED", kNobody, "NoritoBytes -> NoritoBytes, int status")     \
  X(kSm3Hash, 0x90, "SM3_HASH", kVm, "Bytes -> Blob")                                             \
  X(kSm2Verify, 0x91, "SM2_VERIFY", kVm,                                                          \
    "Blob message, Blob signature, Blob key, Blob? id -> int")                                    \
  X(kSm4GcmSeal, 0x92, "SM4_GCM_SEAL", kVm, "Blob key, Blob nonce, Blob? aad, Blob -> Blob")      \
  X(kSm4GcmOpen, 0x93, "SM4_GCM_OPEN", kVm, "Blob key, Blob nonce, Blob? aad, Blob -> Blob?")     \
  X(kSm4CcmSeal, 0x94, "SM4_CCM_SEAL", kVm,                                                       \
    "Blob key, Blob nonce, Blob? aad, Blob, int tag size -> Blob")                                \
  X(kSm4CcmOpen, 0x95, "SM4_CCM_OPEN", kVm,                                                       \
    "Blob key, Blob nonce, Blob? aad, Blob, int tag size -> Blob?")                               \
  X(kSha256Hash, 0x96, "SHA256_HASH", kVm, "Bytes -> Blob")                                       \
  X(kSha3Hash, 0x97, "SHA3_HASH", kVm, "Bytes -> Blob")                                           \
  X(kExecuteInstruction, 0xA0, "EXECUTE_INSTRUCTION", kHost, "NoritoBytes")                       \
  X(kExecuteQuery, 0xA1, "EXECUTE_QUERY", kHost, "NoritoBytes -> NoritoBytes")                    \
  X(kCreateNftsForAllUsers, 0xA2, "CREATE_NFTS_FOR_ALL_USERS", kHost, "")                         \
  X(kSetExecutionDepth, 0xA3, "SET_EXECUTION_DEPTH", kHost, "int")                                \
  X(kGetAuthority, 0xA4, "GET_AUTHORITY", kHost, "-> AccountId")                                  \
  X(kSubscriptionBill, 0xA5, "SUBSCRIPTION_BILL", kHost, "")                                      \
  X(kSubscriptionRecordUsage, 0xA6, "SUBSCRIPTION_RECORD_USAGE", kHost, "")                       \
  X(kAxtBegin, 0xB0, "AXT_BEGIN", kHost, "AxtDescriptor")                                         \
  X(kAxtTouch, 0xB1, "AXT_TOUCH", kHost, "DataSpaceId, NoritoBytes?")                             \
  X(kAxtCommit, 0xB2, "AXT_COMMIT", kHost, "")                                                    \
  X(kVerifyDsProof, 0xB3, "VERIFY_DS_PROOF", kHost, "DataSpaceId, ProofBlob?")                    \
  X(kUseAssetHandle, 0xB4, "USE_ASSET_HANDLE", kHost, "AssetHandle, NoritoBytes, ProofBlob?")     \
  X(kInputPublishTlv, 0xE0, "INPUT_PUBLISH_TLV", kVm, "any? -> any? (a copy that cannot change)") \
  X(kAlloc, 0xF0, "ALLOC", kVm, "int bytes -> int address (zeroed heap)")                         \
  X(kGetPublicInput, 0xF1, "GET_PUBLIC_INPUT", kHost,                                             \
    "Name -> any (kTriggerEventInput gives a Json)")                                              \
  X(kProveExecution, 0xF4, "PROVE_EXECUTION", kNobody, "-> int")                                  \
  X(kGrowHeap, 0xF5, "GROW_HEAP", kVm, "int bytes -> int (the heap's new size)")                  \
  X(kVerifyProof, 0xF6, "VERIFY_PROOF", kNobody, "-> int")                                        \
  X(kGetMerklePath, 0xF7, "GET_MERKLE_PATH", kNobody,                                             \
    "int address, int out, int root out -> int")                                                  \
  X(kGetAccountBalance, 0xF9, "GET_ACCOUNT_BALANCE", kHost,                                       \
    "AccountId, AssetDefinitionId -> Numeric")                                                    \
  X(kGetMerkleCompact, 0xFA, "GET_MERKLE_COMPACT", kNobody,                                       \
    "int address, int out, int depth, int root out -> int")                                       \
  X(kUseNullifier, 0xFB, "USE_NULLIFIER", kNobody, "int")                                         \
  X(kVerifySignature, 0xFC, "VERIFY_SIGNATURE", kVm,                                              \
    "Blob message, Blob signature, Blob key, int scheme -> int")                                  \
  X(kGetPrivateInput, 0xFD, "GET_PRIVATE_INPUT", kVm,                                             \
    "int index -> int (tagged private in ZK mode)")                                               \
  X(kCommitOutput, 0xFE, "COMMIT_OUTPUT", kVm, "makes what is in OUTPUT the run's output")        \
  X(kGetRegisterMerkleCompact, 0xFF, "GET_REGISTER_MERKLE_COMPACT", kNobody,                      \
    "int register, int out, int depth, int root out -> int")                                      \
  X(kTrap, 0xC0, "TRAP", kVm, "int TrapCode, Blob? message; does not return")                     \
  X(kHash, 0xC1, "HASH", kVm, "Bytes -> Blob (the 32 bytes of iroha_hash)")                       \
  X(kValueEq, 0xC2, "VALUE_EQ", kVm,                                                              \
    "any?, any? -> int (as TLV_EQ, but Bytes are one type, and null is empty)")                   \
  X(kBytesCast, 0xC3, "BYTES_CAST", kVm,                                                          \
    "Bytes?, int TlvType (Blob or NoritoBytes) -> Bytes (same payload)")                          \
  X(kMapGet, 0xC4, "MAP_GET", kVm, "Name map, key, int key type -> NoritoBytes?")                 \
  X(kMapSet, 0xC5, "MAP_SET", kVm, "Name map, key, int key type, Bytes")                          \
  X(kMapDel, 0xC6, "MAP_DEL", kVm, "Name map, key, int key type")                                 \
  X(kMapLen, 0xC7, "MAP_LEN", kVm, "Name map -> int")                                             \
  X(kIterBegin, 0xC8, "ITER_BEGIN", kVm,                                                          \
    "Name map, int start, int most, int key type -> int cursor")                                  \
  X(kIterNext, 0xC9, "ITER_NEXT", kVm,                                                            \
    "int cursor -> int (0 at the end), key, NoritoBytes? value")                                  \
  X(kIterEnd, 0xCA, "ITER_END", kVm, "int cursor; closes it and all opened after it")             \
  X(kNumericRescale, 0xCB, "NUMERIC_RESCALE", kVm,                                                \
    "Numeric?, int scale -> Numeric (cut toward zero)")                                           \
  X(kJsonGetNumeric, 0xCC, "JSON_GET_NUMERIC", kVm,                                               \
    "Json, Name -> Numeric (from a number or a string)")                                          \
  X(kJsonGetAssetDefinition, 0xCD, "JSON_GET_ASSET_DEFINITION", kVm,                              \
    "Json, Name -> AssetDefinitionId")                                                            \
  X(kJsonSet, 0xCE, "JSON_SET", kVm,                                                              \
    "Json, Name path, value, int (its Type::Kind) -> Json (a copy, with that field set)")         \
  X(kIntFromBytes, 0xCF, "INT_FROM_BYTES", kVm,                                                   \
    "Bytes -> int (the first 8, big-endian, without the top bit)")                                \
  X(kContractAccount, 0xD0, "CONTRACT_ACCOUNT", kHost,                                            \
    "-> AccountId (the running contract's own)")                                                  \
  X(kHasRole, 0xD1, "HAS_ROLE", kHost, "AccountId, Name -> int")                                  \
  X(kRoundTime, 0xD2, "ROUND_TIME", kHost, "-> int (milliseconds)")
// clang-format on

enum class Syscall : uint8_t {
#define ARBITER_IVM_ROW(id, number, ...) id = (number),
  ARBITER_IVM_SYSCALLS(ARBITER_IVM_ROW)
#undef ARBITER_IVM_ROW
};

struct SyscallInfo {
  std::string_view name;  ///< Empty for a number that is no call: E_SCALL_UNKNOWN.
  Provider provider = Provider::kNobody;
  std::string_view convention;
};

inline constexpr auto kSyscallsByNumber = [] {
  std::array<SyscallInfo, 256> table{};
#define ARBITER_IVM_ROW(id, number, name, provider, convention) \
  table[number] = {name, Provider::provider, convention};
  ARBITER_IVM_SYSCALLS(ARBITER_IVM_ROW)
#undef ARBITER_IVM_ROW
  return table;
}();

constexpr const SyscallInfo& info_of(Syscall call) {
  return kSyscallsByNumber[static_cast<uint8_t>(call)];
}

constexpr bool is_extension(Syscall call) {
  return static_cast<uint8_t>(call) >= 0xC0 && static_cast<uint8_t>(call) <= 0xDF;
}

constexpr uint32_t encode_syscall(Syscall call) {
  return encode(Opcode::kScall, 0, 0, static_cast<uint8_t>(call));
}

/// The public input that `trigger_event()` reads.
inline constexpr std::string_view kTriggerEventInput = "trigger_event_json";

}  // namespace arbiter::ivm
