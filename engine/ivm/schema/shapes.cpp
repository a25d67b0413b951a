#include "engine/ivm/schema/shapes.h"

#include <algorithm>
#include <map>

#include "engine/codec/json.h"

namespace arbiter::ivm::schema {
namespace {

using enum Shape::Kind;

struct ShapeRow {
  std::string_view name;
  Shape::Kind kind;
  /// With spaces between: `name:Type=JSON` for a field, `Name:Type` for a variant, and otherwise
  /// `Type`. `T?` is an option, `T*` a list and `(T)` a wrapper, and `-` has no layout here.
  std::string_view members = {};
};

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists of members are split.
constexpr ShapeRow kShapeRows[] = {
    {"Unit", kUnit},
    {"i64", kSigned},
    {"String", kString},
    {"Bytes", kBytes},
    {"Digest", kDigest},
    {"SpreadDigest", kSpreadDigest},
    {"Numeric", kNumeric},
    {"Metadata", kMetadata},
    {"InstructionBox", kInstruction},
    {"-", kUnsupported},
    {"RoleId", kWrapper, "Name"},
    {"TriggerId", kWrapper, "Name"},
    {"Uri", kWrapper, "String"},

    {"Order", kStruct, "qty:i64 side:String"},
    {"OrderByTime", kStruct, "qty:i64 side:String tif:u32"},
    {"TradeV1", kStruct, "qty:i64 price:i64 side:String"},
    {"TradeV2", kStruct, "qty:i64 price:i64 side:String venue:String"},

    // What the ledger holds.
    {"NewDomain", kStruct, "id:DomainId logo:Uri? metadata:Metadata"},
    {"Domain", kStruct, "id:DomainId logo:Uri? metadata:Metadata owned_by:AccountId"},
    {"NewAccount", kStruct,
     R"(id:AccountId domain:DomainId="wonderland" metadata:Metadata label:-? uaid:-? )"
     "opaque_ids:-*"},
    {"Account", kStruct,
     "id:AccountId metadata:Metadata label:-? uaid:-? opaque_ids:-* linked_domains:DomainId*"},
    {"Mintable", kEnum, "Infinitely Once Not Limited:-"},
    {"BalancePolicy", kEnum, "Global DataspaceRestricted"},
    {"ConfidentialMode", kEnum, "TransparentOnly ShieldedOnly Convertible"},
    {"ConfidentialPolicy", kStruct,
     R"(mode:ConfidentialMode="TransparentOnly" vk_set_hash:-? poseidon_params_id:-? )"
     "pedersen_params_id:-? pending_transition:-?"},
    {"NewAssetDefinition", kStruct,
     R"(id:AssetDefinitionId name:String="" description:String? alias:Uri? spec:u32? )"
     R"(mintable:Mintable="Infinitely" logo:Uri? metadata:Metadata )"
     R"(balance_scope_policy:BalancePolicy="Global" confidential_policy:ConfidentialPolicy={})"},
    {"OlderNewAssetDefinition", kStruct,
     "id:AssetDefinitionId spec:u32? mintable:Mintable logo:Uri? metadata:Metadata "
     "balance_scope_policy:BalancePolicy confidential_policy:ConfidentialPolicy"},
    {"AnyNewAssetDefinition", kEither, "NewAssetDefinition OlderNewAssetDefinition"},
    {"AssetDefinition", kStruct,
     R"(id:AssetDefinitionId name:String="" description:String? alias:Uri? spec:u32? )"
     R"(mintable:Mintable="Infinitely" logo:Uri? metadata:Metadata )"
     R"(balance_scope_policy:BalancePolicy="Global" owned_by:AccountId total_quantity:Numeric )"
     "confidential_policy:ConfidentialPolicy={}"},
    {"Asset", kStruct, "id:AssetId value:Numeric"},
    {"NewNft", kStruct, "id:NftId content:Metadata"},
    {"Nft", kStruct, "id:NftId content:Metadata owned_by:AccountId"},
    {"Role", kStruct, "id:RoleId permissions:-* permission_epochs:-*"},
    {"NewRole", kStruct, "inner:Role grant_to:AccountId"},
    {"Permission", kStruct, "name:String payload:Json={}"},

    {"Trigger", kStruct, "id:TriggerId action:Action"},
    {"Action", kStruct,
     R"(executable:Executable repeats:Repeats="Indefinitely" authority:AccountId )"
     "filter:EventFilter metadata:Metadata"},
    {"Executable", kEnum, "Instructions:InstructionBox* Ivm:Bytecode IvmProved:-"},
    {"Bytecode", kWrapper, "Bytes"},
    {"Repeats", kEnum, "Indefinitely Exactly:u32"},
    {"EventFilter", kEnum,
     "Pipeline:PipelineFilter Data:DataFilter Time:TimeFilter ExecuteTrigger:ExecuteFilter "
     "TriggerCompleted:-"},
    {"PipelineFilter", kEnum,
     "Transaction:TransactionFilter Block:BlockFilter Merge:MergeFilter Witness:WitnessFilter"},
    {"TransactionFilter", kStruct, "hash:-? block_height:-? lane_id:-? dataspace_id:-? status:-?"},
    {"BlockFilter", kStruct, "height:-? status:-?"},
    {"MergeFilter", kStruct, "epoch_id:-?"},
    {"WitnessFilter", kStruct, "block_hash:-? height:-? view:-?"},
    {"DataFilter", kEnum, "Any"},
    {"TimeFilter", kWrapper, "ExecutionTime"},
    {"ExecutionTime", kEnum, "PreCommit Schedule:Schedule"},
    {"Schedule", kStruct, "start_ms:u64 period_ms:u64?"},
    {"ExecuteFilter", kStruct, "trigger_id:TriggerId? authority:AccountId?"},

    // Instructions. One with a single field is that field in JSON.
    {"Register", kEnum,
     "Peer:- Domain:(NewDomain) Account:(NewAccount) AssetDefinition:(AnyNewAssetDefinition) "
     "Nft:(NewNft) Role:(NewRole) Trigger:(Trigger)"},
    {"Unregister", kEnum,
     "Peer:- Domain:(DomainId) Account:(AccountId) AssetDefinition:(AssetDefinitionId) "
     "Nft:(NftId) Role:(RoleId) Trigger:(TriggerId)"},
    {"Mint", kEnum, "Asset:AssetChange TriggerRepetitions:RepetitionChange"},
    {"Burn", kEnum, "Asset:AssetChange TriggerRepetitions:RepetitionChange"},
    {"AssetChange", kStruct, "object:Numeric destination:AssetId"},
    {"RepetitionChange", kStruct, "object:u32 destination:TriggerId"},
    {"Transfer", kEnum,
     "Domain:DomainTransfer AssetDefinition:DefinitionTransfer Asset:AssetTransfer "
     "Nft:NftTransfer"},
    {"DomainTransfer", kStruct, "source:AccountId object:DomainId destination:AccountId"},
    {"DefinitionTransfer", kStruct,
     "source:AccountId object:AssetDefinitionId destination:AccountId"},
    {"AssetTransfer", kStruct, "source:AssetId object:Numeric destination:AccountId"},
    {"NftTransfer", kStruct, "source:AccountId object:NftId destination:AccountId"},
    {"TransferAssetBatch", kStruct, "entries:BatchEntry*"},
    {"BatchEntry", kStruct,
     "from:AccountId to:AccountId asset_definition:AssetDefinitionId amount:Numeric"},
    {"SetKeyValue", kEnum,
     "Domain:SetOnDomain Account:SetOnAccount AssetDefinition:SetOnDefinition Nft:SetOnNft "
     "Trigger:SetOnTrigger"},
    {"SetOnDomain", kStruct, "object:DomainId key:Name value:Json"},
    {"SetOnAccount", kStruct, "object:AccountId key:Name value:Json"},
    {"SetOnDefinition", kStruct, "object:AssetDefinitionId key:Name value:Json"},
    {"SetOnNft", kStruct, "object:NftId key:Name value:Json"},
    {"SetOnTrigger", kStruct, "object:TriggerId key:Name value:Json"},
    {"RemoveKeyValue", kEnum,
     "Domain:KeyOfDomain Account:KeyOfAccount AssetDefinition:KeyOfDefinition Nft:KeyOfNft "
     "Trigger:-"},
    {"KeyOfDomain", kStruct, "object:DomainId key:Name"},
    {"KeyOfAccount", kStruct, "object:AccountId key:Name"},
    {"KeyOfDefinition", kStruct, "object:AssetDefinitionId key:Name"},
    {"KeyOfNft", kStruct, "object:NftId key:Name"},
    {"Grant", kEnum, "Permission:PermissionGrant Role:RoleGrant RolePermission:-"},
    {"Revoke", kEnum, "Permission:PermissionGrant Role:RoleGrant RolePermission:-"},
    {"PermissionGrant", kStruct, "object:Permission destination:AccountId"},
    {"RoleGrant", kStruct, "object:RoleId destination:AccountId"},
    {"ExecuteTrigger", kStruct, "trigger:TriggerId args:Json={}"},
    {"Level", kEnum, "TRACE DEBUG INFO WARN ERROR"},
    {"Log", kStruct, R"(level:Level="INFO" msg:String)"},
    {"Attested", kStruct, "backend:String bytes:Bytes"},
    {"ProofAttachment", kStruct, "backend:String proof:Attested vk_ref:-? vk_inline:Attested?"},
    {"SubmitBallot", kStruct,
     "election_id:String ciphertext:Bytes ballot_proof:ProofAttachment nullifier:Digest"},
    {"Unshield", kStruct,
     "asset:AssetDefinitionId to:AccountId public_amount:u128 inputs:SpreadDigest* "
     "proof:ProofAttachment root_hint:SpreadDigest?"},

    // Queries, as a node with `fast_dsl` has them.
    {"QueryRequest", kEnum, "Singular:SingularQuery Start:IterableQuery Continue:-"},
    {"SingularQuery", kEnum,
     "FindExecutorDataModel:- FindParameters:- FindDomainsByAccountId:- "
     "FindAccountIdsByDomainId:- FindProofRecordById:- FindContractManifestByCodeHash:- "
     "FindAbiVersion:Unit FindAssetById:OfAsset"},
    {"OfAsset", kStruct, "id:AssetId"},
    {"OfAccount", kStruct, "id:AccountId"},
    {"OfDefinition", kStruct, "asset_definition:AssetDefinitionId"},
    {"QuerySubject", kEither, "OfAccount OfDefinition Unit"},
    {"ItemKind", kEnum,
     "Domain Account Asset AssetDefinition RepoAgreement:- Nft Role RoleId PeerId:- TriggerId "
     "Trigger"},
    {"Predicate", kEnum, "Pass Json:JsonText"},
    {"JsonText", kJsonText},
    {"Pagination", kStruct, "limit:u64? offset:u64=0"},
    {"Sorting", kStruct, "sort_by_metadata_key:-? order:-?"},
    {"QueryParams", kStruct, "pagination:Pagination={} sorting:Sorting={} fetch_size:(u64?)=null"},
    {"IterableQuery", kStruct,
     "query:Unit=null query_payload:(QuerySubject)=null item:ItemKind "
     R"(predicate:(Predicate)="Pass" selector:((Unit))=null params:QueryParams={})"},
    {"QueryResponse", kEnum, "Singular:SingularOutput Iterable:IterableOutput"},
    {"SingularOutput", kEnum,
     "ExecutorDataModel:- Parameters:- DomainIds:DomainId* AccountIds:AccountId* ProofRecord:- "
     "ContractManifest:- AbiVersion:AbiVersion Asset:Asset"},
    {"AbiVersion", kStruct, "abi_version:u16"},
    {"IterableOutput", kStruct, "batch:(Batch*) remaining_items:u64=0 continue_cursor:-?"},
    {"Batch", kEnum,
     "PublicKey:- String:String* Metadata:Metadata* Json:Json* Numeric:Numeric* Name:Name* "
     "DomainId:DomainId* Domain:Domain* AccountId:AccountId* Account:Account* AssetId:AssetId* "
     "Asset:Asset* AssetDefinitionId:AssetDefinitionId* AssetDefinition:AssetDefinition* "
     "RepoAgreement:- NftId:NftId* Nft:Nft* Role:Role* Parameter:- Permission:Permission* "
     "CommittedTransaction:- TransactionResult:- TransactionResultHash:- TransactionEntrypoint:- "
     "TransactionEntrypointHash:- Peer:- RoleId:RoleId* TriggerId:TriggerId* Trigger:Trigger*"},

    // What `vrf_verify_batch` takes and gives.
    {"VrfVerifyRequest", kStruct,
     R"(variant:u8 key:Bytes proof:Bytes chain_id:Bytes="0x" input:Bytes)"},
    {"VrfVerifyBatchRequest", kStruct, "items:VrfVerifyRequest*"},
    {"VrfOutputs", kList, "SpreadDigest"},

    // AXT.
    {"AxtDescriptor", kStruct, "dsids:(u64)* touches:TouchSpec*"},
    {"TouchSpec", kStruct, "dsid:(u64) read:String* write:String*"},
    {"TouchManifest", kStruct, "read:String* write:String*"},
    {"HandleSubject", kStruct, "account:String origin_dsid:(u64)?"},
    {"HandleBudget", kStruct, "remaining:u128 per_use:u128?"},
    {"GroupBinding", kStruct, R"(composability_group_id:Bytes="0x00" epoch_id:u64=0)"},
    {"Root", kEither, "(Digest) Digest"},
    {"AssetHandle", kStruct,
     R"(scope:String*=["transfer"] subject:HandleSubject budget:HandleBudget handle_era:u64=1 )"
     "sub_nonce:u64 group_binding:GroupBinding={} target_lane:(u32)=0 axt_binding:Root "
     "manifest_view_root:Root expiry_slot:u64 max_clock_skew_ms:u32?"},
    {"SpendOp", kStruct, R"(kind:String="transfer" from:String to:String amount:String)"},
    {"RemoteSpendIntent", kStruct, "asset_dsid:(u64) op:SpendOp"},
    {"ProofBlob", kStruct, "payload:Bytes expiry_slot:u64?"},
    {"AxtProofEnvelope", kStruct,
     R"(dsid:(u64) manifest_root:Digest da_commitment:SpreadDigest? proof:Bytes="0x" )"
     "committed_amount:u128? amount_commitment:SpreadDigest?"},
};
// NOLINTEND(bugprone-suspicious-missing-comma)

constexpr InstructionKind kInstructionKinds[] = {
    {"iroha.register", {"Register", "iroha_data_model::isi::register::RegisterBox"}},
    {"iroha.unregister", {"Unregister", "iroha_data_model::isi::register::UnregisterBox"}},
    {"iroha.mint", {"Mint", "iroha_data_model::isi::mint_burn::MintBox"}},
    {"iroha.burn", {"Burn", "iroha_data_model::isi::mint_burn::BurnBox"}},
    {"iroha.transfer", {"Transfer", "iroha_data_model::isi::transfer::TransferBox"}},
    {"iroha.transfer_batch",
     {"TransferAssetBatch", "iroha_data_model::isi::transfer::TransferAssetBatch"}},
    {"iroha.set_key_value", {"SetKeyValue", "iroha_data_model::isi::SetKeyValueBox"}},
    {"iroha.remove_key_value", {"RemoveKeyValue", "iroha_data_model::isi::RemoveKeyValueBox"}},
    {"iroha.grant", {"Grant", "iroha_data_model::isi::GrantBox"}},
    {"iroha.revoke", {"Revoke", "iroha_data_model::isi::RevokeBox"}},
    {"iroha.execute_trigger",
     {"ExecuteTrigger", "iroha_data_model::isi::transparent::ExecuteTrigger"}},
    {"iroha.log", {"Log", "iroha_data_model::isi::transparent::Log"}},
};

/// Every shape, by its name or by the expression that makes it.
class ShapeTable {
 public:
  ShapeTable() {
    for (const ShapeRow& row : kShapeRows) resolve(row.name);
  }

  const Shape& at(std::string_view name) const { return shapes_.at(name); }

 private:
  const Shape* resolve(std::string_view type) {
    const auto [entry, is_new] = shapes_.try_emplace(type);
    if (is_new) define(type, entry->second);
    return &entry->second;
  }

  void define(std::string_view type, Shape& shape) {
    const ShapeRow* row = std::ranges::find(kShapeRows, type, &ShapeRow::name);
    if (row != std::end(kShapeRows)) {
      shape.kind = row->kind;
      for (std::string_view rest = row->members; !rest.empty();) {
        const std::string_view word = rest.substr(0, rest.find(' '));
        rest.remove_prefix(std::min(rest.size(), word.size() + 1));
        shape.members.push_back(member_of(row->kind, word));
      }
    } else if (type.ends_with('?') || type.ends_with('*')) {
      shape.kind = type.ends_with('?') ? kOption : kList;
      shape.members = {{"", resolve(type.substr(0, type.size() - 1))}};
    } else if (type.starts_with('(')) {
      shape.kind = kWrapper;
      shape.members = {{"", resolve(type.substr(1, type.size() - 2))}};
    } else if (type.starts_with('u')) {
      shape.kind = kUnsigned;
      shape.size_bytes = std::stoul(std::string(type.substr(1))) / 8;
    } else {
      shape.kind = kPointer;
      shape.pointer = tlv_type_named(type).value();
    }
  }

  Member member_of(Shape::Kind holder, std::string_view word) {
    if (holder != kStruct && holder != kEnum) return {"", resolve(word)};
    const size_t colon = word.find(':');
    if (colon == word.npos) return {word};
    const size_t equals = std::min(word.find('='), word.size());
    const std::string_view type = word.substr(colon + 1, equals - colon - 1);
    Member member{word.substr(0, colon), resolve(type)};
    if (equals < word.size()) {
      member.fallback = *codec::parse_json(word.substr(equals + 1));
    } else if (type.ends_with('?')) {
      member.fallback = codec::Value();
    } else if (type.ends_with('*')) {
      member.fallback = codec::List();
    } else if (type == "Metadata") {
      member.fallback = codec::Map();
    }
    return member;
  }

  std::map<std::string_view, Shape> shapes_;
};

}  // namespace

const Shape& shape_named(std::string_view name) {
  static const ShapeTable kTable;
  return kTable.at(name);
}

std::span<const InstructionKind> instruction_kinds() {
  return kInstructionKinds;
}

}  // namespace arbiter::ivm::schema
