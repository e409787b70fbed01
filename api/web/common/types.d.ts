/* The API's answers, as far as the dashboard reads them. */

declare const Chart: typeof import('chart.js').Chart;

type Analysis = 'lindemann' | 'neighbours' | 'rdf';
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
  $ref?: string;
  allOf?: Schema[];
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
  analysis: Analysis;
  state: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';
  label: string | null;
  progress: {
    fraction: number | null;
    frames_done: number;
    frames_total: number | null;
    eta_seconds: number | null;
    value: number | null;
  };
  error: Problem | null;
  created: string;
  ended: string | null;
  parameters: Values;
}

interface CommonResult {
  job: string;
  partial: boolean;
  atoms: number;
  frames: number;
  parameters: Values;
  source: { format: string | null };
  warnings: { code: string; message: string }[];
  provenance: { version: string; kernel: string; threads: number; seconds: number };
}

interface LindemannResult extends CommonResult {
  analysis: 'lindemann';
  index: number | null;
  boundary: string;
  by_type: Record<string, number | null>;
  per_frame?: Numbers;
  series_frames?: number[];
  shells?: { radius: number[]; atoms: number[]; index: Numbers };
  windows?: { index: Numbers; first_frame: number[]; temperature?: Numbers; shells?: Numbers[] };
  melting?: {
    direction: 'melting' | 'freezing';
    frame: number;
    width: number;
    temperature?: number | null;
    temperature_width?: number | null;
  } | null;
}

interface NeighboursResult extends CommonResult {
  analysis: 'neighbours';
  mean?: number | null;
  min?: number | null;
  max?: number | null;
  histogram?: number[];
  by_type?: Record<string, Record<string, number | null>>;
  per_frame?: { mean: Numbers; min: Numbers; max: Numbers };
  kth_distance?: Numbers;
}

interface RdfCurve {
  g: Numbers | null;
  coordination: Numbers;
}

interface RdfResult extends CommonResult, RdfCurve {
  analysis: 'rdf';
  r: number[];
  partials?: Record<string, RdfCurve>;
}

type Result = LindemannResult | NeighboursResult | RdfResult;
