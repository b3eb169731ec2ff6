// RemGlk's protocol, with the extensions that docs/remglk.md lists.

export type Metrics = { width: number; height: number } & Record<string, number>;

export type Event = { gen?: number; partial?: Record<number, string>; tzoffset?: number } & (
  | { type: 'init'; metrics: Metrics; support?: string[] }
  | { type: 'arrange'; metrics: Metrics }
  | { type: 'line'; window: number; value: string; terminator?: string }
  | { type: 'char'; window: number; value: string }
  | { type: 'hyperlink'; window: number; value: number }
  | { type: 'mouse'; window: number; x: number; y: number }
  | { type: 'specialresponse'; response: 'fileref_prompt'; value: string | { filename: string } | null }
  | { type: 'sound'; snd: number; notify: number }
  | { type: 'volume'; notify: number }
  | { type: 'redraw'; window?: number }
  | { type: 'timer' | 'refresh' }
);

export type StyleHint = [style: string, hint: number, value: number];

export interface Window {
  id: number;
  type: 'buffer' | 'grid' | 'graphics' | 'unknown';
  rock: number;
  left: number;
  top: number;
  width: number;
  height: number;
  gridwidth?: number;
  gridheight?: number;
  graphwidth?: number;
  graphheight?: number;
  stylehints?: StyleHint[];
}

export interface Span {
  style: string;
  text: string;
  hyperlink?: number;
  fg?: string;
  bg?: string;
  reverse?: boolean;
}

export interface InlineImage {
  special: 'image';
  image: number;
  alignment: 'inlineup' | 'inlinedown' | 'inlinecenter' | 'marginleft' | 'marginright';
  url?: string;
  alttext?: string;
  width?: number;
  height?: number;
  widthratio?: number;
  aspectwidth?: number;
  aspectheight?: number;
  winmaxwidth?: number | null;
  hyperlink?: number;
}

export interface Paragraph {
  append?: boolean;
  flowbreak?: boolean;
  content?: (Span | InlineImage)[];
}

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type Draw =
  | { special: 'setcolor'; color: string }
  | ({ special: 'fill'; color?: string } & Partial<Rect>)
  | ({ special: 'image'; image: number; url?: string; alttext?: string } & Rect);

/** A buffer has `text`, a grid `lines`, and a graphics window `draw`. */
export interface Content {
  id: number;
  clear?: boolean;
  bg?: string;
  text?: Paragraph[];
  lines?: { line: number; content?: Span[] }[];
  draw?: Draw[];
}

export interface InputRequest {
  id: number;
  gen: number;
  type?: 'line' | 'char';
  maxlen?: number;
  initial?: string;
  terminators?: string[];
  xpos?: number;
  ypos?: number;
  hyperlink?: boolean;
  mouse?: boolean;
}

export interface FilePrompt {
  type: 'fileref_prompt';
  filemode: 'read' | 'write' | 'readwrite' | 'writeappend';
  filetype: 'data' | 'save' | 'transcript' | 'command';
  gameid?: string;
}

export type SoundOp =
  | { op: 'play'; snd: number; repeats: number; notify: number }
  | { op: 'volume'; vol: number; dur: number; notify: number }
  | { op: 'stop' | 'pause' | 'unpause' };

export interface Channel {
  id: number;
  ops?: SoundOp[];
}

export interface Update {
  type: 'update';
  gen: number;
  windows?: Window[];
  content?: Content[];
  input: InputRequest[];
  specialinput?: FilePrompt;
  timer?: number | null;
  schannels?: Channel[];
  exit?: boolean;
  disable?: boolean;
}

/** After a fault it also has what the story printed first. */
export interface ErrorReply extends Partial<Omit<Update, 'type'>> {
  type: 'error';
  message: string;
}

export type Reply = Update | ErrorReply;

/** Every picture that an update shows. */
export function picturesOf(update: Pick<Update, 'content'>): { image: number; url?: string }[] {
  return (update.content ?? [])
    .flatMap((content) => [...(content.draw ?? []), ...(content.text ?? []).flatMap((line) => line.content ?? [])])
    .filter((piece) => 'image' in piece);
}
