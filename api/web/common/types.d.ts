/* The API's answers, as far as the dashboard reads them. */

declare const Chart: typeof import('chart.js').Chart;

type Value = string | number | boolean | null | (string | number)[];
type Values = Record<string, Value>;
type Numbers = (number | null)[];

interface Problem {
  code: string;
  detail: string;
  parameter?: string;
  frame?: number;
  line?: number;
}

interface Info {
  version: string;
  kernel: string;
  threads: number;
  formats: string[];
  data_roots: string[];
  limits: { max_upload: number };
}

interface Schema {
  type?: string;
  enum?: string[];
  default?: Value;
  description?: string;
  oneOf?: Schema[];
  properties?: Record<string, Schema>;
}

interface Upload {
  id: string;
  name: string | null;
  format: string;
  atoms: number;
  bytes: number;
}

interface Folder {
  path: string | null;
  entries: { name: string; path: string; type: 'file' | 'folder'; bytes: number | null }[];
  truncated: boolean;
}

interface Estimate {
  atoms: number;
  frames: number | null;
  memory_bytes: number;
  passes: number;
  seconds: number | null;
}

interface Job {
  id: string;
  analysis: string;
  state: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';
  label: string | null;
  progress: {
    fraction: number | null;
    frames_done: number;
    frames_total: number | null;
    eta_seconds: number | null;
    value: number | null;
    waiting: string | null;
  };
  error: Problem | null;
  resumable: boolean;
  accumulators_dropped: string | null;
  created: string;
  ended: string | null;
  parameters: Values;
}

/** The fields that all results have. The analysis's outputs say where its own are. */
interface Result {
  job: string;
  analysis: string;
  partial: boolean;
  atoms: number;
  frames: number;
  parameters: Values;
  source: { format: string | null };
  warnings: { code: string; message: string }[];
  provenance: { version: string; kernel: string; threads: number; seconds: number };
  left_out?: string[];
  frame_offset?: number;
  units?: { temperature: string | null; energy: string | null };
}

/* The rest mirrors core/driver/output.h and core/driver/views.h, which say what each member means. */

type Axis = 'frame' | 'window' | 'atom' | 'bin' | 'type' | 'pair' | 'type_pair';

interface Output {
  path: string;
  label: string;
  unit?: string;
  /** A template of the unit, as it follows the label. */
  unit_text?: string;
  axes: Axis[];
  needs?: string;
  categories?: string[];
  colours?: string[];
  symmetric: boolean;
  x?: string;
  placement?: 'upper_edge' | 'window_middle';
  first: number;
  column: string;
  no_value?: string;
  is_list: boolean;
}

interface MarkView {
  text?: string;
  x?: string;
  width?: string;
  span?: string;
  each?: string;
  colour?: string;
}

interface PlotView {
  name: string;
  title: string;
  style: 'lines' | 'dots' | 'counts' | 'spread' | 'bars';
  curves: { path: string; label?: string; colour?: string; faint: boolean }[];
  x_label?: string;
  y_label?: string;
  fits_y: boolean;
  level?: string;
  mark: MarkView;
  better_x?: string;
  better_mark: MarkView;
  ends: string[];
  notes: string[];
  tables: string;
  parts_cooling: boolean;
  column_values?: string;
  empty_without?: string;
  below?: string;
  logarithmic: boolean;
}

interface FormField {
  label: string;
  example?: string;
  hint?: string;
  ticked?: boolean;
  excludes?: string;
  preset?: string;
}

interface Declarations {
  title: string;
  brief: string;
  purpose: string;
  value_name: string;
  form: Record<string, FormField>;
  outputs: Output[];
  tables: { name: string; path: string }[];
  plots: PlotView[];
  headline: { name: string; text: string; each?: string }[];
  comparison: string;
  answer?: string;
  answer_each?: string;
  file_fields: string[];
  key_frame?: string;
  ramp?: string;
  warnings: Record<string, { title: string; is_late: boolean }>;
  sample?: string;
}

interface Analysis extends Declarations {
  parameters: Record<string, Schema>;
}

interface OpenApi {
  components: { schemas: Record<string, Schema> };
  'x-dashboard': { angstrom_formats: string; analyses: Record<string, Declarations> };
}
