// The page while a story is being played: it puts the parts together.

import { messageOf, type Bytes } from '../engine/bridge.js';
import type { FullUpdate } from '../engine/session.js';
import type { Info } from '../engine/story.js';
import { chooseFile, showFiles, showMoments, type Cabinet } from './dialogs.js';
import { button, bytesOf, download, element, iconButton, isTouchScreen, onDrop } from './dom.js';
import type { News } from './game.js';
import { MapPanel } from './map.js';
import { Notices } from './notices.js';
import type { RemoteGame } from './remote.js';
import { Screen } from './screen.js';
import type { Settings } from './settings.js';
import { Speaker } from './sound.js';
import { Store } from './store.js';
import { Strip } from './strip.js';
import { Turns } from './turns.js';

/** Where a past that cannot be read is put, among the story's files, so that it is not lost. */
const UNREAD_PAST = 'unreadable turns.throck';

export class Reader {
  readonly #game: RemoteGame;
  readonly #info: Info;
  readonly #title: string;
  readonly #settings: Settings;
  readonly #notices = new Notices();
  readonly #history: string[] = [];
  readonly #store: Store;
  readonly #cabinet: Cabinet;
  readonly #screen: Screen;
  readonly #strip: Strip;
  readonly #turns: Turns;
  readonly #map: MapPanel;
  #speaker: Speaker | undefined;
  /** By the key that works each with Alt. */
  readonly #tools = {
    KeyZ: iconButton('undo', 'Undo', () => this.#goTo('undo')),
    KeyY: iconButton('redo', 'Redo', () => this.#goTo('redo')),
    KeyR: iconButton('turns', 'Rewind', () => this.#try(this.#showMoments())),
    KeyM: iconButton('map', 'Map', () => this.#toggleMap()),
    KeyO: iconButton('files', 'Files', () => this.#showFiles()),
    Comma: iconButton('settings', 'Settings', () => this.#focusAfter(this.#settings.show(this.#speaker !== undefined))),
  };

  constructor(game: RemoteGame, info: Info, title: string, settings: Settings) {
    [this.#game, this.#info, this.#title, this.#settings] = [game, info, title, settings];
    this.#store = new Store(info.id, info.ifid, (reason) => this.#notices.set('storage', reason));
    this.#cabinet = {
      files: this.#store.files,
      setFile: (name, contents) => (
        this.#store.setFile(name, contents),
        this.#try(game.call('setFile', name, contents))
      ),
    };
    this.#strip = new Strip(game, this.#history);
    this.#screen = new Screen(info, {
      history: this.#history,
      send: (event) => this.#turns.send(event),
      turnPage: (direction) => this.#screen.turnPage(direction),
      suggest: (field) => this.#strip.suggest(field),
      complete: (field) => this.#strip.complete(field),
    });
    this.#turns = new Turns(game, this.#screen, {
      shown: (update, spoken) => this.#shown(update, spoken),
      over: (fault) => this.#over(fault),
      slow: (isSlow) =>
        this.#notices.set(
          'slow',
          isSlow ? 'The story is still busy.' : undefined,
          button('Take back the turn', () => this.#goTo('undo')),
        ),
    });
    this.#map = new MapPanel(title, () => this.#toggleMap());
    game.onNews = (news) => this.#hear(news);
  }

  async start(story: Bytes, mixer: Bytes | undefined): Promise<void> {
    try {
      if (mixer) this.#speaker = await Speaker.open(mixer, story, (event) => this.#turns.send(event));
    } catch (error) {
      this.#notices.set('sound', `There will be no sound: ${messageOf(error)}.`);
    }
    const isResumed = await this.#resume();
    this.#history.push(...(await this.#game.call('commands')));
    this.#mount();
    this.#turns.begin(!isResumed);
  }

  async #resume(): Promise<boolean> {
    const past = await this.#store.open();
    this.#store.files.forEach((contents, name) => this.#try(this.#game.call('setFile', name, contents)));
    if (past.length === 0) return false;
    try {
      const { damaged } = await this.#game.call('resume', past);
      if (damaged)
        this.#notices.set('past', 'Your latest turns were damaged, so the game goes on from an earlier one.');
      return true;
    } catch (error) {
      this.#cabinet.setFile(UNREAD_PAST, await bytesOf(new Blob(past as Bytes[])));
      this.#notices.set('past', `Your earlier game cannot be resumed: ${messageOf(error)}. It is kept in Files.`);
      return false;
    }
  }

  #mount(): void {
    const { author, language } = this.#info;
    const heading = element('h1', {}, this.#title, author !== null && element('small', {}, ` by ${author}`));
    const bar = element(
      'header',
      { className: 'bar' },
      heading,
      element('nav', { ariaLabel: 'Tools' }, ...Object.values(this.#tools)),
    );
    const column = element('div', { className: 'column' }, this.#screen.root, this.#strip.root, this.#notices.root);
    if (language) this.#screen.root.lang = this.#notices.voice.lang = language;
    this.#tools.KeyM.ariaExpanded = 'false';
    document.body.replaceChildren(
      element(
        'div',
        { className: 'reader' },
        bar,
        element('div', { className: 'desk' }, column, this.#map.root),
        this.#notices.voice,
      ),
    );

    this.#settings.onChange = () => {
      if (this.#speaker) this.#speaker.isMuted = this.#settings.choices.sound === 'off';
      this.#turns.rearrange();
      this.#drawMap();
    };
    this.#settings.onChange();
    new ResizeObserver(() => this.#turns.rearrange()).observe(this.#screen.root);
    addEventListener('keydown', (event) => this.#press(event));
    this.#screen.root.onclick = ({ target }) => {
      const isAimed = target instanceof Element && target.closest('a, button, input, .takes-clicks');
      if (!isAimed && getSelection()?.isCollapsed) this.#screen.field?.input.focus({ preventScroll: true });
    };
    onDrop(([file]) => file && this.#try(bytesOf(file).then((save) => this.#restore(file.name, save))));
  }

  #try(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.#notices.set('error', `That could not be done: ${messageOf(error)}.`));
  }

  #press(event: KeyboardEvent): void {
    if (document.querySelector('dialog') || event.ctrlKey || event.metaKey) return;
    const tool = (this.#tools as Record<string, HTMLElement | undefined>)[event.code];
    if (event.altKey && (tool || event.code === 'KeyS')) {
      event.preventDefault();
      return tool ? tool.click() : this.#notices.say(this.#screen.status || 'There is no status line.');
    }
    // A letter goes to the story from anywhere, and so does any key but Tab from nowhere.
    const isLetter = event.key.length === 1 && event.key !== ' ';
    const isAdrift = event.target === document.body && !['Tab', 'Shift'].includes(event.key);
    if (!(event.target instanceof HTMLInputElement) && (isLetter || isAdrift))
      this.#screen.field?.input.focus({ preventScroll: true });
  }

  /** A phone's keyboard covers half the story, so it comes only when it is asked for. */
  #focus(): void {
    if (!isTouchScreen() && !document.querySelector('dialog[open]'))
      this.#screen.field?.input.focus({ preventScroll: true });
  }

  #focusAfter(dialog: HTMLDialogElement): void {
    dialog.addEventListener('close', () => this.#focus());
  }

  #hear(news: News): void {
    if (news.kind === 'update') return this.#turns.take(news);
    if (news.kind === 'file') return this.#store.setFile(news.name, news.contents);
    this.#store.changePast(news.changes);
    this.#tools.KeyZ.ariaDisabled = `${news.position.undo === null}`;
    this.#tools.KeyY.ariaDisabled = `${news.position.redo === null}`;
    this.#drawMap();
  }

  #shown(update: FullUpdate, spoken: string): void {
    this.#notices.set('over');
    this.#notices.say(spoken);
    if (update.notices.length) this.#notices.set('error', update.notices.join('; '));
    const active = document.activeElement;
    if (active === document.body || active?.matches('.field[hidden], [data-link]')) this.#focus();
    if (!this.#screen.field) this.#strip.suggest(undefined);
    if (update.specialinput) this.#try(this.#answerPrompt(update.specialinput));
    if (update.schannels) this.#speaker?.obey(update.schannels);
  }

  async #answerPrompt(prompt: NonNullable<FullUpdate['specialinput']>): Promise<void> {
    const [, moment] = (await this.#game.call('moments')).line.at(-1) ?? [];
    const suggestion = prompt.filetype === 'save' && moment ? `${moment.place || 'Turn'} ${moment.turn}` : this.#title;
    const value = await chooseFile(prompt, this.#cabinet, suggestion);
    this.#turns.send({ type: 'specialresponse', response: 'fileref_prompt', value });
  }

  #over(fault: string | undefined): void {
    const message = fault === undefined ? 'The story has ended.' : `The story has failed: ${fault}.`;
    this.#notices.set(
      'over',
      message,
      button('Take back the turn', () => this.#goTo('undo')),
      button('Start again', () => this.#restart()),
    );
  }

  #goTo(where: number | 'undo' | 'redo'): void {
    const going = this.#turns.leave(() => this.#game.call('goTo', where));
    this.#try(
      going.then((hasGone) => (hasGone ? this.#focus() : this.#notices.mention(`There is no turn to ${where}.`))),
    );
  }

  #restart(): void {
    this.#try(this.#turns.leave(() => this.#game.call('restart'), true));
  }

  #restore(name: string, save: Uint8Array): void {
    this.#turns
      .leave(() => this.#game.call('restore', save))
      .then(
        () => this.#notices.mention(`Restored ${name}.`),
        (error: unknown) => this.#notices.set('error', `${name} cannot be restored: ${messageOf(error)}.`),
      );
  }

  async #showMoments(): Promise<void> {
    const [moments, { stop }] = await Promise.all([this.#game.call('moments'), this.#game.call('position')]);
    if (!document.querySelector('dialog')) this.#focusAfter(showMoments(moments, stop, (id) => this.#goTo(id)));
  }

  #showFiles(): void {
    const dialog = showFiles(this.#cabinet, {
      downloadGame: () =>
        this.#try(this.#game.call('snapshot').then((bytes) => download(`${this.#title}.throck`, bytes))),
      downloadTranscript: () =>
        this.#try(this.#game.call('transcript').then((text) => download(`${this.#title}.txt`, text))),
      restore: (name, save) => this.#restore(name, save),
      restart: () => this.#restart(),
    });
    this.#focusAfter(dialog);
  }

  #toggleMap(): void {
    this.#map.root.hidden = !this.#map.root.hidden;
    this.#tools.KeyM.ariaExpanded = `${!this.#map.root.hidden}`;
    this.#drawMap();
    this.#focus();
  }

  #drawMap(): void {
    if (!this.#map.root.hidden)
      this.#try(this.#game.call('map', this.#title).then((map) => this.#map.show(map, this.#settings.isDark)));
  }
}
