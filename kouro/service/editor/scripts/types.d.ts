// What the editor's server sends and takes. tasks/edit/views.py and edits.py define it.

interface DutyView {
  chart: Duty;
  status: "used" | "standby" | "stood_down" | "unavailable";
  status_name: string;
  locked: boolean;
  pinned: boolean;
  pinned_trains: string | null;
  change: string | null;
  summary: string[];
  gained: number[];
  lost: [number, number][];
}

interface FigureView { key: string; name: string; value: string; change: string; tone: string }

interface DraftView {
  revision: string;
  inputs: string;
  horizon: number | null;
  stranded: string[];
  duties: DutyView[];
  uncovered: number[];
  breaches: (Breach & { duty: string | null })[];
  figures: FigureView[];
  tone: string;
  headline: string;
  standing: string;
  nothing_to_issue: string | null;
  undo: string | null;
  redo: string | null;
  drift: { messages: string[]; clashes: { duty: string; ours: string; theirs: string }[] } | null;
  repairing: boolean;
}

type Edit =
  | { kind: "move"; trips: number[]; to: string | null }
  | { kind: "swap"; trip: number; to: string }
  | { kind: "stand_down" | "refill" | "restore"; duty: string }
  | { kind: "lock"; duties: string[]; locked: boolean }
  | { kind: "undo" | "redo" | "discard" }
  | { kind: "catch_up"; theirs: string[] };

interface TakersView {
  takers: { duty: string; edit: Edit; how: string; effects: string[] }[];
  hindrances: { duty: string; rule: string; why: string }[];
}

interface RepairView { status: "none" | "running" | "done" | "failed"; text: string; preview: DraftView | null }

interface IssuedView { text: string; links: [string, string][] }

/** In a date's plan, a trip runs on one of the two days. */
interface Trip { day: number | null }

interface ChartData { draft: DraftView }
