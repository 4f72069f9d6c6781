// The JSON that the server sends and the page reads. It holds only types, since the two share no code.

export interface Name {
  readonly stream: string;
  readonly epoch: number;
}

export interface Page<Row> {
  readonly total: number;
  readonly offset: number;
  readonly rows: readonly Row[];
}

export interface Notice {
  readonly level: 'error' | 'warning';
  readonly text: string;
}

export interface Summary {
  readonly version: 1;
  readonly folder: string | null;
  /** The pipeline that is running, if any is. */
  readonly pipeline: string | null;
  /** Those that have files. A `stamp` changes when they do. */
  readonly tables: readonly { table: string; files: number; bytes: number; stamp: string }[];
  readonly notices: readonly Notice[];
}

export type StreamKind = 'shots' | 'frames' | 'scene';

export interface Stream extends Name {
  readonly kind: StreamKind;
  /** Of shots, frames or a scene's detections. */
  readonly count: number;
  readonly start_time: number;
  readonly end_time: number;
  readonly live: boolean;
  readonly timestamp: string | null;
}

export interface Shot extends Name {
  readonly start_frame: number;
  readonly end_frame: number;
  readonly start_time: number;
  readonly end_time: number;
  /** Its likeliest. */
  readonly concept: string | null;
  readonly concept_score: number | null;
  /** In a search. */
  readonly score: number | null;
  readonly timestamp: string | null;
}

export interface Concept {
  readonly concept: string;
  /** Those in which it is the likeliest. */
  readonly shots: number;
}

export interface WatchEvent extends Name {
  readonly event_id: string;
  readonly phase: string;
  readonly rule: string;
  readonly kind: string;
  readonly track: number | null;
  readonly start_time: number;
  readonly end_time: number;
  readonly score: number;
  readonly label: string | null;
  readonly clip: string | null;
  readonly timestamp: string | null;
}

export interface Box {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Target extends Name, Box {
  readonly track: number;
  readonly score: number;
  readonly area: number;
  readonly contrast: number | null;
  readonly lon: number | null;
  readonly lat: number | null;
}

/** What a run found in one frame. The mask is a run-length code, at its own size. */
export interface Sight {
  readonly frame: number;
  readonly time: number;
  readonly mask?: Size & { readonly ids: readonly number[]; readonly lengths: readonly number[] };
  readonly tracks: readonly (Box & { readonly track: number })[];
}

export interface LiveSight extends Name, Size, Sight {
  /** Rises with each picture, of any stream. */
  readonly serial: number;
  /** In base64. */
  readonly jpeg: string;
}

export type Point = readonly [number, number];

export interface Rule {
  readonly zone?: string;
  readonly line?: readonly [Point, Point];
  readonly direction?: 'both' | 'left-to-right' | 'right-to-left';
  readonly dwellSeconds?: number;
}

export interface Layout {
  readonly zones: Readonly<Record<string, readonly Point[]>>;
  readonly ignore: Readonly<Record<string, readonly Point[]>>;
  readonly rules: Readonly<Record<string, Rule>>;
}

/** What can be shown of a stream. */
export interface Source {
  readonly kind: 'video' | 'still' | 'none';
  /** Why there is nothing. */
  readonly reason?: string;
  /** Of its frames. With no input it is worked out from the rows, where they allow it. */
  readonly size?: Size;
  /** Only for `watch`. */
  readonly layout?: Layout;
}

export interface Scene extends Name, Size {
  readonly scale: string;
  readonly bands: readonly number[];
  readonly looks: readonly number[];
  /** From the masks' own level upward. */
  readonly levels: readonly { readonly lambda: number; readonly regions: number }[];
  /** Why the picture is only its regions' means. */
  readonly reason?: string;
  /** Changes as the scene grows. */
  readonly stamp: string;
}

export interface Spot {
  readonly region: number | null;
  readonly lon: number | null;
  readonly lat: number | null;
}

export interface Health {
  readonly pipeline: string;
  readonly state: 'running' | 'done';
  readonly unit: 'frame' | 'strip';
  readonly seconds: number;
  readonly progress: number | null;
  readonly frames: number;
  readonly dropped: number;
  readonly frames_per_second: number;
  readonly lag_seconds: number | null;
  readonly lag_messages: number | null;
  readonly operators: readonly { operator: string; seconds: number; ms_per_frame: number }[];
  readonly open_streams: number;
  /** The furthest behind first. */
  readonly streams: readonly (Name & {
    frames: number;
    dropped: number;
    frames_per_second: number;
    lag_seconds: number | null;
    silent_seconds: number;
  })[];
  /** One a second, oldest first. */
  readonly history: readonly { frames_per_second: number; lag_seconds: number | null }[];
}
