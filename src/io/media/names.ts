import { extname } from 'node:path';

const IMAGE_EXTENSIONS = 'jpg jpeg jpe jfif png webp tif tiff avif bmp pgm ppm'.split(' ');
const VIDEO_EXTENSIONS = [
  ...'mp4 m4v mov 3gp mkv webm avi ts mts m2ts mpg mpeg vob flv wmv asf ogv mxf'.split(' '),
  ...'gif y4m nut ivf dv h264 264 h265 265 hevc mjpeg mjpg'.split(' '),
];

const SECRET_PARAMETER =
  /([?&;](?<=:\/\/\S{0,2000})[\w-]*(?:pass(?:w(?:or)?d|phrase)?|pwd|token|secret|signature|api_?key)=)[^\s&;#"']*/gi;

const extensionOf = (path: string): string => extname(path).slice(1).toLowerCase();

export const hasImageName = (path: string): boolean => IMAGE_EXTENSIONS.includes(extensionOf(path));
export const hasVideoName = (path: string): boolean => VIDEO_EXTENSIONS.includes(extensionOf(path));
/** MSTAR files end in three digits. */
export const hasSceneName = (path: string): boolean =>
  /^(npy|gtiff?|\d{3})$/.test(extensionOf(path)) || hasImageName(path);
export const hasManifestName = (path: string): boolean => ['csv', 'tsv'].includes(extensionOf(path));
export const isUrl = (path: string): boolean => /^[a-z][a-z0-9+]+:\/\//i.test(path);

/** Removes the user, and any password or token, from each URL in `text`, so that they reach no row or message. */
export function withoutCredentials(text: string): string {
  return text.replace(/([a-z][a-z0-9+]+:\/\/)[^\s/]*@/gi, '$1').replace(SECRET_PARAMETER, '$1***');
}

/** ffmpeg's format for a capture device, and its name for it. */
export function deviceOf(path: string): [string, string] | undefined {
  if (/^\/dev\/(video\d+|v4l\/.+)$/.test(path)) return ['v4l2', path];
  const [, format, name] = /^(avfoundation|dshow):\/\/(.+)/.exec(path) ?? [];
  return format ? [format, name] : undefined;
}

/** HTTP is not among them, since it also serves files. */
export const isCamera = (path: string): boolean =>
  /^(rtsps?|rtmps?|srt|udp|rtp):\/\//i.test(path) || deviceOf(path) !== undefined;

/** Whether it names a kind of picture that we write. */
export const isPictureName = (path: string): boolean => /\.(png|jpe?g)$/i.test(path);
