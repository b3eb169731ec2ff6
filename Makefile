CARGO ?= cargo
INFORM ?= inform6

# Other interpreters, as commands. The tests and benchmarks that need one are skipped without it.
# All but DFROTZ are RemGlk builds. In the peers, {story} and {seed} are filled in.
GLULXE ?=
DFROTZ ?=
GLULX_PEER ?=
Z_PEER ?=
# The Glulxe of Emglken, under Node.js.
WEB_PEER ?=
BOCFEL ?=
GIT_TERP ?=
# The path of RegTest's own regtest.py, from erkyrath/plotex.
REGTEST ?=
# A checkout of erkyrath/quixe, which is run in Node.js.
QUIXE ?=
export GLULXE DFROTZ BOCFEL GIT_TERP QUIXE REGTEST GLULX_PEER Z_PEER

# The replay cases and conformance stories, which are not part of this repository.
THROCK_SHARED ?= $(abspath ../shared)
export THROCK_SHARED

THROCK := target/release/throck
STORIES := estate desk cellar gallery lamp probe stage heap scribe toil glutton guise
RACE := python3 $(THROCK_SHARED)/tools/replay.py race '$(THROCK) --remglk --seed {seed} {story}'
GLULX_CASES ?= compound rover scroll-thief bear-creek zork1-i7
Z_CASES ?= hoosegow tristam sterne-de zork1 scriptorium-z

.PHONY: build test test-c lint lint-c lint-js lint-sh stories fingerprints picture bench bench-crates bench-race fuzz

build:
	$(CARGO) build --release

test:
	$(CARGO) test --workspace
	$(CARGO) run --quiet -- test story-tests

test-c:
	$(CARGO) test -p throck-capi --features header --test header
	$(CARGO) test -p throck-glk-bridge --features library

lint: .ci/fuzz/Cargo.lock
	$(CARGO) fmt --all --check
	$(CARGO) fmt --manifest-path .ci/fuzz/Cargo.toml --check
	$(CARGO) clippy --workspace --all-targets -- -D warnings
	$(CARGO) clippy --manifest-path .ci/fuzz/Cargo.toml --target-dir target --no-default-features -- -D warnings
	$(CARGO) check -p throck --no-default-features
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --workspace --lib --no-deps

lint-c:
	$(CARGO) clippy -p throck-capi -p throck-glk-bridge --all-targets --all-features -- -D warnings
	$(CARGO) clippy -p throck-glk-bridge --features interpreter -- -D warnings
	cppcheck --quiet --enable=warning,style,portability --error-exitcode=1 -I crates/capi/include crates/capi crates/glk-bridge
	ruff format --check crates
	ruff check crates
	mypy --strict --cache-dir target/mypy crates/capi/examples/*.py crates/capi/tests/c_api/*.py crates/regtest/src/script/*.py crates/inform/fingerprints/*.py

lint-js:
	npm install --silent --no-save --prefix target/eslint eslint@9.39.5 @eslint/js@9.39.5
	NODE_PATH=target/eslint/node_modules target/eslint/node_modules/.bin/eslint --config .ci/eslint.config.cjs crates

lint-sh:
	shellcheck .ci/install .ci/run .ci/without-skips .ci/released-clients .ci/web

RULES := story-tests/rules.inform/Build
stories: $(foreach story,$(STORIES),story-tests/$(story).ulx story-tests/$(story).z5) story-tests/theatre.z6 story-tests/masque.z6
stories: $(RULES)/output.ulx $(RULES)/output.z5

# These stories need their debug files.
story-tests/heap.% story-tests/scribe.%: INFORM += -k +debugging_name=$@.dbg

story-tests/%.ulx: story-tests/%.inf $(wildcard story-tests/lib/*.h)
	$(INFORM) -~S -G +include_path=story-tests/lib $< $@

story-tests/%.z5: story-tests/%.inf $(wildcard story-tests/lib/*.h)
	$(INFORM) -~S -v5 +include_path=story-tests/lib $< $@

$(RULES)/output.%: $(RULES)/auto.inf $(wildcard story-tests/lib/*.h)
	$(INFORM) -~S $(if $(filter ulx,$*),-G,-v5) -k +debugging_name=$@.dbg +include_path=story-tests/lib $< $@

story-tests/%.z6: story-tests/%.inf
	$(INFORM) -~S -v6 $< $@

# docs/heap.md says what these name. Nothing is fetched.
fingerprints:
	mkdir -p target/fingerprints
	python3 -B crates/inform/fingerprints/build.py --work target/fingerprints --clones '$(STORY_REPOS)' --inform6 $(INFORM6_ALL) \
	  --inform7 '6M62=$(INFORM7)' '10.1=$(INFORM7_10_1)' '10.2=$(INFORM7_10_2)' \
	  --library '5U92=$(TEMPLATE_5U92)' '6L38=$(TEMPLATE_6L38)' > target/fingerprints/stories.txt
	$(CARGO) run --example fingerprint < target/fingerprints/stories.txt > target/fingerprints/table.rs
	mv target/fingerprints/table.rs crates/inform/src/recognise/

picture:
	$(CARGO) test -p throck-cli --test cli -- --ignored write_picture

# Needs cargo-fuzz. The seconds are by the clock, so give -j no more than the idle cores. `make fuzz-glulx` runs one.
FUZZ_SECONDS ?= 600
FUZZ_TARGETS := $(basename $(notdir $(wildcard .ci/fuzz/src/bin/*.rs)))

fuzz: $(FUZZ_TARGETS:%=fuzz-%)

fuzz-%: .ci/fuzz/Cargo.lock
	$(CARGO) fuzz run --fuzz-dir .ci/fuzz -s none --debug-assertions $* -- -max_total_time=$(FUZZ_SECONDS) -timeout=60 -print_final_stats=1 $(FUZZ_FLAGS)

# The targets use the workspace's versions of other crates.
.ci/fuzz/Cargo.lock: Cargo.lock
	cp $< $@

bench: bench-race bench-web bench-crates

# The cost of forks, snapshots and stateless turns is measured on BENCH_STORY, or else on our own small story.
BENCH_STORY ?= $(shell python3 $(THROCK_SHARED)/tools/replay.py where $(THROCK_SHARED)/stories/bear-creek 2>/dev/null)

bench-crates:
	BENCH_STORY='$(BENCH_STORY)' $(CARGO) bench --workspace --bench '*'

bench-race: build
	$(if $(GLULX_PEER),$(RACE) '$(GLULX_PEER)' $(GLULX_CASES:%=$(THROCK_SHARED)/stories/%),@echo 'skipped: set GLULX_PEER')
	$(if $(GLULX_PEER),$(RACE) '$(GLULX_PEER)' $(THROCK_SHARED)/stories/scriptorium)
	$(if $(GLULX_PEER),$(subst --remglk,--remglk --engine interpreter,$(RACE)) '$(GLULX_PEER)' $(GLULX_CASES:%=$(THROCK_SHARED)/stories/%))
	$(if $(Z_PEER),$(RACE) '$(Z_PEER)' $(Z_CASES:%=$(THROCK_SHARED)/stories/%),@echo 'skipped: set Z_PEER')

# The npm package. It needs Node.js 20.16 or later, and Rust's target wasm32-unknown-unknown.
.PHONY: web test-web lint-web bench-web

web: crates/web/node_modules
	$(CARGO) build -p throck-web -p throck-web-sound --target wasm32-unknown-unknown --profile web
	node crates/web/build.js $(or $(CARGO_TARGET_DIR),target)/wasm32-unknown-unknown/web target/web

crates/web/node_modules: crates/web/package-lock.json
	cd crates/web && npm ci --silent --no-audit
	touch $@

test-web: web
	node --test crates/web/tests/*.test.js

lint-web: crates/web/node_modules
	$(CARGO) clippy -p throck-web -p throck-web-sound --target wasm32-unknown-unknown -- -D warnings
	cd crates/web && node_modules/.bin/tsc && node_modules/.bin/eslint . && node_modules/.bin/prettier --check .

# Counterfeit Monkey is raced too if MONKEY_CASE is a folder that has it as a replay case.
WEB_RACE = $(subst $(THROCK),target/web/package/dist/cli.js,$(RACE)) '$(WEB_PEER)'

bench-web: $(if $(WEB_PEER),web)
	$(if $(WEB_PEER),$(WEB_RACE) $(GLULX_CASES:%=$(THROCK_SHARED)/stories/%),@echo 'skipped: set WEB_PEER')
	$(if $(and $(WEB_PEER),$(MONKEY_CASE)),$(WEB_RACE) $(MONKEY_CASE))
	$(if $(WEB_PEER),cd target/web/package/dist && cat throck.wasm throck.js | gzip -9 | wc -c | sed 's/$$/ bytes of engine (gzipped)/')
