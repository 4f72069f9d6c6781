/** A signal of any length in bounded memory: when it is full, neighbours are averaged, and its step doubles. */
export interface Recording {
  values: number[];
  step: number;
  /** Samples in the last value. */
  filled: number;
}

const MOST_VALUES = 1024;

export const startRecording = (): Recording => ({ values: [], step: 1, filled: 1 });

export function record(recording: Recording, sample: number): void {
  if (recording.filled === recording.step) {
    const { values } = recording;
    if (values.length === MOST_VALUES) {
      recording.values = values.slice(0, MOST_VALUES / 2).map((_, i) => (values[2 * i] + values[2 * i + 1]) / 2);
      recording.step *= 2;
    }
    recording.values.push(0);
    recording.filled = 0;
  }
  const last = recording.values.length - 1;
  recording.values[last] += (sample - recording.values[last]) / ++recording.filled;
}
