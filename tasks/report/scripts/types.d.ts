// The types of what the scripts share, for `make lint-scripts`. The data is made by chart_data.py.

declare const d3: Pick<typeof import("d3-selection"), "select" | "pointer">
  & Pick<typeof import("d3-scale"), "scaleLinear">
  & Pick<typeof import("d3-axis"), "axisTop" | "axisBottom" | "axisLeft">
  & Pick<typeof import("d3-zoom"), "zoom" | "zoomIdentity">;

type Mark = import("d3-selection").Selection<any, any, any, any>;
type Canvas = Mark;
/** Whether the search names this duty or train. */
type Wanted = (name: string) => boolean;

/** Seconds. In a duty they count from the start of day 1. */
interface Span { start: number; end: number }
interface Journey extends Span { from: string; to: string }

interface Leg extends Journey { train: string }

interface Trip extends Journey {
  trains: string[];
  legs?: [string, string, number, string, number][];
  job?: boolean;
  duties: string[];
  crew: string;
  uncovered: boolean;
  bus?: boolean;
}

interface Step extends Journey {
  kind: string;
  name: string;
  /** What to take from its times to get those of its own day's clock. */
  shift: number;
  trip?: number;
  breached?: boolean;
}

interface Breach { line: string; message: string; start: number | null; end: number | null }

interface Duty {
  name: string;
  depot: string;
  kind: string;
  on: number;
  off: number;
  base: [number, number] | null;
  work: string;
  facts: [string, string][];
  breaches: Breach[];
  unusual?: boolean;
  steps: Step[];
  entries?: [string, number, string, string, string, string, string, string, string[], boolean][];
}

/** `day` and `title` are set where each day of a plan has lines of its own. */
interface Line { stations: string[]; y: number[]; closed: number[][]; runs: any[]; panel: any; day?: number; title?: string }

interface ChartData { words: Record<string, string>; trips: Trip[]; duties: Duty[]; lines: Line[]; horizon?: number | null }

/** A month's date pages, from date_pages.py. Each date names its parts by their places in `parts`. */
interface MonthData extends ChartData { dates: Record<string, Record<string, number>>; parts: any[] }

/** A number stands for the duty at that place in `duties`, and in `uncovered` for a trip. */
interface DateParts {
  timetable: { trips: Trip[]; lines: Line[] };
  duties: [string, number, string, string, string, string, string, string, string][];
  people: string[];
  working: { works: number[][]; rides: Record<number, number[]>; transfers: [number, string, number, string, number][]; uncovered: number[] };
  bookings: [number, ...string[]][];
  uncovered: string[][];
  horizon: number | null;
}

/** The search finds a row by any of its `names`. */
interface TableRow { cells: string[]; names: string[]; bad?: boolean; href?: string }

interface TimeChartOptions {
  extent: [number, number];
  left: number;
  right: number;
  /** The time from which the axis shows day 2's clock, if it has one. */
  secondDay?: number;
  corner?: string;
  drawRow: (row: HTMLElement, chart: TimeChart) => void;
}

interface DutyChartOptions {
  /** Whether a duty is shown while nothing is searched for. */
  admits?: (duty: Duty) => boolean;
  /** Draws more on a row. */
  adorn?: (canvas: Canvas, duty: Duty, chart: TimeChart) => void;
  /** Those of the duties shown that the axis should span. */
  spanned?: (shown: Duty[]) => Duty[];
  /** Pixels beside each name. */
  labelRoom?: number;
}
