// Plays a story in Quixe with no browser, and prints each update: node quixe.js QUIXE STORY LINE...

const fs = require('fs');
const path = require('path');

const [quixe, story, ...lines] = process.argv.slice(2);
const load = (file) => require(path.resolve(quixe, 'src', file));
global.window = {};
global.document = { createElement: () => ({}) };

const Dialog = {
    file_construct_ref: (filename) => ({ filename }),
    file_ref_exists: (ref) => fs.existsSync(ref.filename),
    file_read: (ref) => (fs.existsSync(ref.filename) ? [...fs.readFileSync(ref.filename)] : null),
    file_write: (ref, contents) => fs.writeFileSync(ref.filename, Buffer.from(contents)),
};
let last;
const GlkOte = {
    init() {},
    log() {},
    warning: console.error,
    error: console.error,
    getlibrary: (name) => ({ Dialog })[name],
    update: (update) => console.log(JSON.stringify((last = update))),
};
const options = {
    vm: new (load('quixe/quixe.js').QuixeClass)(),
    io: new (load('glkote/glkapi.js').GlkClass)(),
    GiDispa: new (load('quixe/gi_dispa.js').GiDispaClass)(),
    GlkOte,
};
options.vm.init(fs.readFileSync(story), options);
options.io.init(options);
options.accept({ type: 'init', gen: 0, metrics: { width: 80, height: 24 } });
for (const value of lines) {
    const event = last.specialinput
        ? { type: 'specialresponse', response: 'fileref_prompt' }
        : { type: 'line', window: last.input[0].id };
    options.accept({ ...event, gen: last.gen, value });
}
