// The page's entry: it takes over the document, and plays its story or asks for one.

import { isBlorb, withStory } from '../engine/blorb.js';
import { messageOf, type Bytes } from '../engine/bridge.js';
import { unpacked, type Assets } from './assets.js';
import { bytesOf, element, onDrop, uploadButton } from './dom.js';
import css from './page.css';
import { Reader } from './reader.js';
import { RemoteGame } from './remote.js';
import { Settings } from './settings.js';

function takeOver(): void {
  // In a site that Inform has released, the page comes with a look of its own.
  document.querySelectorAll('link[rel=stylesheet], style, meta[name=viewport]').forEach((old) => old.remove());
  const content = 'width=device-width, initial-scale=1, viewport-fit=cover, interactive-widget=resizes-content';
  document.head.append(element('meta', { name: 'viewport', content }), element('style', {}, css));
  // Safari lays its keyboard over the page, and tells only the visual viewport.
  const fit = (): void => {
    if (!visualViewport || Math.abs(visualViewport.scale - 1) > 0.01) return;
    document.documentElement.style.setProperty('--view-height', `${visualViewport.height}px`);
    document.documentElement.style.setProperty('--view-top', `${visualViewport.offsetTop}px`);
    document.documentElement.classList.toggle('cramped', visualViewport.height < 440);
  };
  for (const type of ['resize', 'scroll']) visualViewport?.addEventListener(type, fit);
  fit();
}

function showCard(title: string, ...children: HTMLElement[]): void {
  document.body.replaceChildren(element('main', { className: 'card' }, element('h1', {}, title), ...children));
}

async function play(assets: Assets, story: Bytes, name: string, settings: Settings): Promise<void> {
  const game = await RemoteGame.open(await unpacked(assets.engine), story);
  const info = await game.call('info');
  document.title = assets.title ?? info.title ?? name;
  const cover = info.cover === null ? undefined : await game.call('picture', info.cover);
  if (cover) {
    document.querySelector('link[rel=icon]')?.remove();
    document.head.append(element('link', { rel: 'icon', href: URL.createObjectURL(new Blob([cover])) }));
  }
  const mixer = info.sounds > 0 && assets.mixer ? await unpacked(assets.mixer) : undefined;
  await new Reader(game, info, document.title, settings).start(story, mixer);
}

function askForStory(assets: Assets, settings: Settings, problem?: string): void {
  const open = async (files: File[]): Promise<void> => {
    const read = await Promise.all(
      files.slice(0, 2).map(async (file) => ({ name: file.name, bytes: await bytesOf(file) })),
    );
    const [story, blorb] = read.sort((a, b) => Number(isBlorb(a.bytes)) - Number(isBlorb(b.bytes)));
    if (!story) return;
    onDrop(() => {});
    showCard(story.name, element('p', { role: 'status' }, 'Opening…'));
    await play(
      { ...assets, title: undefined },
      blorb ? withStory(blorb.bytes, story.bytes) : story.bytes,
      story.name.replace(/\.[^.]*$/, ''),
      settings,
    );
  };
  const take = (files: File[]): void => {
    open(files).catch((error: unknown) =>
      askForStory(assets, settings, `${files[0]?.name} cannot be played: ${messageOf(error)}.`),
    );
  };
  showCard(
    document.title,
    element('p', {}, 'Drop a Z-machine or Glulx story here to play it. It does not leave this device.'),
    uploadButton('Choose a story…', take, true),
    element('p', { role: 'alert', className: 'problem' }, problem),
  );
  onDrop(take);
}

export async function start(assets: Assets): Promise<void> {
  takeOver();
  const settings = new Settings();
  if (assets.story === undefined) return askForStory(assets, settings);
  showCard(document.title, element('p', { role: 'status' }, 'Opening…'));
  try {
    await play(assets, await unpacked(assets.story), document.title, settings);
  } catch (error) {
    showCard(
      document.title,
      element('p', { role: 'alert', className: 'problem' }, `The story cannot be played: ${messageOf(error)}.`),
    );
  }
}
