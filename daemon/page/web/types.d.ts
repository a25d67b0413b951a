// The replies under /page/data, which daemon/page/reads.h declares.

export interface Peer {
  name: string;
  public_key: string;
  address: string;
  is_arbiter: boolean;
  connected: boolean;
  round_id: number;
  differs: string;
  detail: string;
}

export interface Status {
  name: string;
  network_id: string;
  public_key: string;
  role: string;
  detail: string;
  log: string;
  log_detail: string;
  round_id: number;
  certified_round_id: number;
  entries: number;
  state_root: string;
  version: number;
  mode: string;
  arbiters: number;
  quorum: number;
  peers: Peer[];
}

export interface Voter {
  name: string;
  public_key: string;
  votes: boolean[];
  evidence_index?: number;
}

export interface Verdict {
  admitted: boolean;
  rule: string;
  reason: string;
  detail: string;
  contract_error?: string;
}

export interface Row extends Verdict {
  index: number;
  round_id: number;
  time_ms: number;
  caller: string;
  tool: string;
}

export interface Decision extends Row {
  id: string;
  version: number;
  effects: string[];
  event_json: string;
  report_json?: string;
}

export interface Version {
  version: number;
  rule_version_hash: string;
  mode: string;
  engine_version: number;
  first_round_id: number;
  first_time_ms: number;
  proposal_id: number;
}

export interface Proposal {
  proposal_id: number;
  status: string;
  cause: string;
  proposer: string;
  time_ms: number;
  base: number;
  changes: string[];
  scope: string;
  activation: string;
  note: string;
  quorum: number;
  ballots: { arbiter: string; stance: string; reason: string; verdict: string }[];
  verdict: string;
  summary: string;
}

export interface Fold {
  name: string;
  owner: string;
  index: number;
  fold_root: string;
  settled_entries: number;
  folded_entries: number;
  skipped: number;
  halted: string;
  last_skip?: { index: number; message: string };
}

export interface Proof {
  proof_id: number;
  name: string;
  window: string;
  verdict: string;
  feeds_rules: boolean;
  field?: string;
  expected?: string;
  cause?: string;
}

export interface Contract {
  name: string;
  owner: string;
  code_hash: string;
  code_bytes: number;
  version: number;
  active: boolean;
}

export interface TypedName {
  name: string;
  type: string;
}

export interface ContractDetail extends Contract {
  account: string;
  entrypoints: (TypedName & { parameters: TypedName[]; permission: string })[];
  state: TypedName[];
  triggers: Record<string, { status: string; fired: number; due_ms?: number }>;
}

export interface Trace {
  rule: string;
  line: number;
  result: string;
  term: string;
  values: { expression: string; value: string }[];
}

export interface Judgement extends Verdict {
  effects: string[];
  traces: Trace[];
  traces_left_out: number;
}

export interface Diagnostic {
  is_error: boolean;
  line: number;
  column: number;
  text: string;
}

export interface Attempt {
  rules?: string;
  caller: string;
  tool: string;
  event_json: string;
}

export interface Trial {
  round_id: number;
  version: number;
  active: Judgement;
  draft?: Judgement;
  diagnostics?: Diagnostic[];
}

export interface Reads {
  status: Status;
  votes: { first_round_id: number; arbiters: Voter[] };
  decisions: { decisions: Row[]; start: number; end: number; first: number };
  decision: Decision;
  versions: { versions: Version[]; proposals: Proposal[] };
  source: { source: string; is_whole: boolean };
  folds: { folds: Fold[]; proofs: Proof[] };
  contracts: { contracts: Contract[]; has_more: boolean };
  contract: ContractDetail;
}

/** `refresh` is called at once, and then after each pause for as long as the view is shown. */
export interface View {
  root: HTMLElement;
  pause_ms: number;
  refresh(): Promise<void>;
}
