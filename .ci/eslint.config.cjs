// For Node.js scripts in the tests. `make lint-js` installs what this needs.
const globals = { console: 'readonly', process: 'readonly', Buffer: 'readonly' };

module.exports = [
  // It has a configuration of its own.
  { ignores: ['crates/web/'] },
  require('@eslint/js').configs.recommended,
  { languageOptions: { sourceType: 'commonjs', globals } },
];
