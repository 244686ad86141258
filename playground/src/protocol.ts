// What src/playground/mod.rs is asked, and what it answers.

/** Lines and columns start at 1, and columns count code points. */
export interface Region {
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

export interface Finding extends Region {
  rule: string;
  severity: "error" | "warning" | "note";
  message: string;
  related?: (Region & { message: string })[];
}

/** The flags that replay a run. */
export interface Start {
  init?: string;
  choices?: string;
  call?: string;
}

export interface Point extends Region {
  is_loop: boolean;
  invariant: string;
  ranking: string | null;
}

export interface Condition extends Region {
  kind: string;
  verdict: "valid" | "invalid" | "unknown";
  message?: string;
  advice?: string;
}

export interface Frame {
  step: "transfer" | "join" | "widen" | "narrow" | "stable";
  place: number;
  lines: string[];
}

export interface Answers {
  check: {
    report: {
      safety: "safe" | "unsafe" | "unknown";
      termination: string;
      checks: { verdict: string }[];
      findings: Finding[];
    };
    starts: (Start | null)[];
  };
  invariants: Point[];
  verify: {
    proof: { verdict: Condition["verdict"]; conditions: Condition[]; outline?: string };
    demands: (string | null)[];
  };
  run: {
    state: [string, string][];
    output: string[];
    outcome: string;
    message: string;
    line: number | null;
    steps: number;
  };
  derive: string;
  /** Box `i` of the picture has `rows[i]` lines for its state. */
  solve: { svg: string; rows: number[]; frames: Frame[]; omitted: number };
  compare: { verdict: "equivalent" | "unknown" } | { verdict: "different"; start: Start };
}

/** A program, with keys of implint.toml. */
export interface Program {
  text: string;
  settings: Record<string, string>;
}

export interface Extras {
  check: object;
  invariants: object;
  verify: { frame: boolean; infer: boolean };
  run: { choices: string };
  derive: { choices: string; semantics: string; expressions: boolean };
  solve: object;
  compare: { other: string };
}

export type Reply = { answer: unknown } | { error: string } | { trap: string };
