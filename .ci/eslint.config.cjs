// For Node.js scripts in the tests. `make lint-js` installs what this needs.
const globals = { console: 'readonly', process: 'readonly', Buffer: 'readonly' };

module.exports = [require('@eslint/js').configs.recommended, { languageOptions: { sourceType: 'commonjs', globals } }];
