// Making elements. Nothing on the page is made from a string of HTML, so a story's text stays text.

type Child = Node | string | false | undefined;
type Properties<E> = Partial<Omit<E, 'style' | 'children'>>;

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Properties<HTMLElementTagNameMap[K]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(
  label: string,
  onclick: () => void,
  properties: Properties<HTMLButtonElement> = {},
): HTMLButtonElement {
  return element('button', { type: 'button', onclick, ...properties }, label);
}

/** Outlines on a square of 24. */
const ICONS = {
  undo: 'M9 14 4 9l5-5M4 9h10a6 6 0 0 1 0 12h-3',
  redo: 'm15 14 5-5-5-5m5 5H10a6 6 0 0 0 0 12h3',
  turns: 'M12 3a9 9 0 1 0 .01 0M12 7v5l3 3',
  map: 'M3 4h7v6H3zM14 14h7v6h-7zM10 7h7.500v7',
  files: 'M3 5h6l2 3h10v11H3z',
  settings: 'M2 19 8 5l6 14M4.200 14h7.600M21 12v7m0-3.500a3 3.200 0 1 0 0 .01',
  close: 'm6 6 12 12M18 6 6 18',
  more: 'M12 5v14M5 12h14',
  less: 'M5 12h14',
};

export function iconButton(icon: keyof typeof ICONS, label: string, onclick: () => void): HTMLButtonElement {
  const svg = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.ariaHidden = 'true';
  svg.appendChild(document.createElementNS(svg.namespaceURI, 'path')).setAttribute('d', ICONS[icon]);
  return element('button', { type: 'button', className: 'icon', ariaLabel: label, title: label, onclick }, svg);
}

/** Shows a modal dialog, which is gone once it closes. */
export function showDialog(title: string, ...children: Child[]): HTMLDialogElement {
  const heading = element(
    'header',
    {},
    element('h2', {}, title),
    iconButton('close', 'Close', () => dialog.close()),
  );
  const dialog = element('dialog', { ariaLabel: title }, heading, element('div', { className: 'body' }, ...children));
  dialog.addEventListener('close', () => dialog.remove());
  dialog.addEventListener('mousedown', (event) => event.target === dialog && dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function download(name: string, contents: BlobPart): void {
  const href = URL.createObjectURL(new Blob([contents], { type: 'application/octet-stream' }));
  element('a', { href, download: name.replace(/[\p{Cc}/\\:*?"<>|]/gu, '_') }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A button that asks for files from the reader's device. */
export function uploadButton(label: string, take: (files: File[]) => void, multiple = false): HTMLElement {
  const input = element('input', { type: 'file', hidden: true, multiple });
  input.onchange = () => {
    if (input.files?.length) take([...input.files]);
    input.value = '';
  };
  return element(
    'span',
    {},
    button(label, () => input.click()),
    input,
  );
}

export function onDrop(take: (files: File[]) => void): void {
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files]);
  };
}

export async function bytesOf(file: Blob): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await file.arrayBuffer());
}

export function isTouchScreen(): boolean {
  return matchMedia('(pointer: coarse)').matches;
}
