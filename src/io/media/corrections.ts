// The filters that make an unusual video look as a player shows it. Rotation is ffmpeg's own doing.
import { InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';
import type { Descriptions } from './ffmpeg-log.js';

/** Scaling a video often leaves an aspect such as 1280:1281, which is not worth resampling for. */
const NEARLY_SQUARE = 0.01;
/** yadif refuses a shorter side in any plane. */
const SHORTEST_SIDE = 6;
const FIELD_ORDER = /\b(top|bottom)( coded)? first/;
/** The `yuvj` formats are converted unasked. */
const FULL_RANGE = /\byuva?4\d\dp\w*\(pc\b/;
const HDR = /\b(smpte2084|arib-std-b67)\b/;
/** BT.2408 puts the white of ordinary video at 203 cd/m2. What is brighter is clipped. */
const TO_ORDINARY_RANGE = 'zscale=min=2020_ncl:pin=2020:npl=203:t=bt709:p=bt709:m=470bg:r=tv';

export interface Correction {
  /** What is unusual, to follow "it has". */
  readonly trait: string;
  /** Undefined where this ffmpeg has none for it. */
  readonly filter: string | undefined;
}

/** None for an ordinary video. */
export function correctionsFor({ input, output }: Descriptions, hasZscale: () => boolean): Correction[] {
  const [width, height] = /, (\d+)x(\d+)/.exec(output)?.slice(1).map(Number) ?? [];
  const [across, down] = /SAR (\d+):(\d+)/.exec(output)?.slice(1).map(Number) ?? [];
  const both = `${input} ${output}`;
  const corrections: Correction[] = [];
  if (FIELD_ORDER.test(both) && Math.min(width, height) >= SHORTEST_SIDE)
    corrections.push({ trait: 'interlaced frames', filter: 'yadif=deint=interlaced' });
  if (width > 0 && across > 0 && down > 0 && Math.abs(across / down - 1) > NEARLY_SQUARE) {
    const shown = 2 * Math.max(1, Math.round((width * across) / down / 2));
    if (shown * height > LIMITS.pixels)
      throw new InputError(`with pixels of ${across}:${down}, its frames have more than ${LIMITS.pixels} pixels`);
    corrections.push({ trait: 'non-square pixels', filter: `scale=${shown}:${height},setsar=1` });
  }
  // zscale refuses half a pixel of colour.
  const convertible = (): boolean => width % 2 === 0 && height % 2 === 0 && hasZscale();
  if (HDR.test(input))
    corrections.push({ trait: 'HDR colours', filter: convertible() ? TO_ORDINARY_RANGE : undefined });
  else if (FULL_RANGE.test(both))
    corrections.push({ trait: 'full-range levels', filter: 'scale=in_range=pc:out_range=tv,format=yuv420p' });
  return corrections;
}
