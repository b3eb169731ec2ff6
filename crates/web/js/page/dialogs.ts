// The dialogs for files and for rewinding.

import type { Moment, Moments } from '../engine/chronicle.js';
import type { FilePrompt } from '../engine/protocol.js';
import { button, bytesOf, download, element, showDialog, uploadButton } from './dom.js';

const KINDS = {
  save: { noun: 'saved game', suffix: '.glksave' },
  data: { noun: 'file', suffix: '.glkdata' },
  transcript: { noun: 'transcript', suffix: '.txt' },
  command: { noun: 'list of commands', suffix: '.txt' },
};

/** The story's files in the browser. */
export interface Cabinet {
  readonly files: ReadonlyMap<string, Uint8Array>;
  setFile(name: string, contents: Uint8Array | undefined): void;
}

function list(rows: HTMLElement[][], whenEmpty = ''): HTMLElement {
  if (rows.length === 0) return element('p', { className: 'faint' }, whenEmpty);
  return element('ul', {}, ...rows.map((row) => element('li', {}, ...row)));
}

/** A button that does its work only when it is pressed again. */
function carefulButton(label: string, about: string, work: () => void): HTMLElement {
  const made = button(label, () => (made.textContent === label ? say('Sure?') : work()), {
    className: 'quiet',
    onblur: () => say(label),
  });
  const say = (text: string): void => void Object.assign(made, { textContent: text, ariaLabel: `${text} ${about}` });
  say(label);
  return made;
}

/** Answers a story's request for a file with its name, or `null`. */
export function chooseFile(
  { filemode, filetype }: FilePrompt,
  cabinet: Cabinet,
  suggestion: string,
): Promise<string | null> {
  const { noun, suffix } = KINDS[filetype];
  const stems = [...cabinet.files.keys()]
    .filter((name) => name.endsWith(suffix))
    .map((name) => name.slice(0, -suffix.length))
    .sort();
  const choose = (stem: string): void => dialog.close(stem + suffix);
  const upload = async ([file]: File[]): Promise<void> => {
    if (!file) return;
    let stem = file.name.replace(/\.[^.]*$/, '') || noun;
    while (stems.includes(stem)) stem += '+';
    cabinet.setFile(stem + suffix, await bytesOf(file));
    choose(stem);
  };
  const name = element('input', {
    type: 'text',
    required: true,
    pattern: '.*\\S.*',
    maxLength: 80,
    value: suggestion,
    ariaLabel: 'Name',
    autofocus: true,
  });
  const submit = element('button', { className: 'primary' });
  const label = (): void =>
    void (submit.textContent = filemode === 'write' && stems.includes(name.value.trim()) ? 'Replace' : 'Save');
  name.oninput = label;
  label();
  const onsubmit = (event: SubmitEvent): void => (event.preventDefault(), choose(name.value.trim()));
  const rows = (pick: (stem: string) => void): HTMLElement[][] =>
    stems.map((stem) => [button(stem, () => pick(stem), { className: 'row' })]);

  const dialog =
    filemode === 'read'
      ? showDialog(
          `Open a ${noun}`,
          list(rows(choose), 'There is none in this browser.'),
          uploadButton('Open from this device…', (files) => void upload(files)),
        )
      : showDialog(
          `Name the ${noun}`,
          element('form', { onsubmit }, name, submit),
          list(rows((stem) => ((name.value = stem), label(), name.focus()))),
        );
  name.select();
  dialog.querySelector<HTMLElement>(filemode === 'read' ? '.body button' : 'input')?.focus();
  return new Promise((resolve) => dialog.addEventListener('close', () => resolve(dialog.returnValue || null)));
}

export interface FileActions {
  downloadGame(): void;
  downloadTranscript(): void;
  restore(name: string, save: Uint8Array): void;
  restart(): void;
}

export function showFiles(cabinet: Cabinet, actions: FileActions): HTMLDialogElement {
  const restore = (name: string, save: Uint8Array): void => (dialog.close(), actions.restore(name, save));
  const rows = [...cabinet.files].sort().map(([name, contents]) => {
    const tool = (label: string, work: () => void): HTMLElement =>
      button(label, work, { className: 'quiet', ariaLabel: `${label} ${name}` });
    const label = element('span', { className: 'name' }, name);
    const remove = (): void => (
      cabinet.setFile(name, undefined),
      label.parentElement?.remove(),
      dialog.querySelector('button')?.focus()
    );
    const restorer = name.endsWith(KINDS.save.suffix) ? [tool('Restore', () => restore(name, contents))] : [];
    return [
      label,
      ...restorer,
      tool('Download', () => download(name, contents.slice())),
      carefulButton('Delete', name, remove),
    ];
  });
  const dialog = showDialog(
    'Files',
    element(
      'div',
      { className: 'actions' },
      button('Download this game', actions.downloadGame),
      button('Download the transcript', actions.downloadTranscript),
      uploadButton(
        'Load a saved game…',
        ([file]) => void (file && bytesOf(file).then((save) => restore(file.name, save))),
      ),
      button('Start again', () => (dialog.close(), actions.restart())),
    ),
    element(
      'p',
      { className: 'faint' },
      'For a save that any interpreter can open, type SAVE in the story and download it here. Rewind can take back a load or a fresh start.',
    ),
    element('h3', {}, 'In this browser'),
    list(rows, 'The story has no saves or files here yet.'),
  );
  return dialog;
}

export function showMoments(
  { line, branches }: Moments,
  present: number | null,
  goTo: (id: number) => void,
): HTMLDialogElement {
  const row = ([id, { turn, deed, place }]: [number, Moment]): HTMLElement[] => {
    const choice = button('', () => (dialog.close(), goTo(id)), {
      className: 'row moment',
      ariaCurrent: `${id === present}`,
      tabIndex: id === present ? 0 : -1,
    });
    choice.append(
      element('span', { className: 'faint' }, `${turn}`),
      element('span', { className: 'name' }, deed),
      element('span', { className: 'faint' }, place),
    );
    return [choice];
  };
  const dialog = showDialog(
    'Rewind',
    list(line.map(row), 'No turn has been played yet.'),
    branches.length > 0 && element('section', {}, element('h3', {}, 'Other branches'), list(branches.map(row))),
  );
  const rows = [...dialog.querySelectorAll<HTMLElement>('.moment')];
  dialog.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    rows[Math.min(Math.max(rows.indexOf(document.activeElement as HTMLElement) + step, 0), rows.length - 1)]?.focus();
  };
  dialog.querySelector<HTMLElement>('[aria-current=true]')?.focus();
  return dialog;
}
