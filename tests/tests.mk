# Tests, lint, fuzzers and benchmarks. Included by the top-level Makefile.

SOURCES = $(shell find emu protocol render fonts tests docs -name '*.[ch]' -o -name '*.js' | sort)
PYTHON_SOURCES = $(shell find emu tests scenarios docs -name '*.py' | sort)
SHELL_SOURCES = .ci/run $(shell find emu scenarios tests docs -name '*.sh' -o -name '*.bash' | sort)
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
BLACK = $(PYTHON) -m black --quiet --line-length 100 --skip-magic-trailing-comma
PYTEST = PATH="$(abspath $(BUILD)):$$PATH" $(PYTHON) -B -m pytest -q -ra -p no:cacheprovider \
	-W ignore::DeprecationWarning:serial.rfc2217

.PHONY: test test-portable test-clients test-matrix test-unit test-scenarios test-system test-examples test-sanitized soak docs lint format
.PHONY: check test-wine test-clock test-newer fuzz fuzzers bench

# A missing host fails its tests, unless this release of Debian does not have it at all.
LACKS_LCD4LINUX = $(shell [ -e /usr/sbin/lcd4linux ] || ! command -v apt-cache >/dev/null || \
	apt-cache search --names-only '^lcd4linux$$' | grep -q . || echo yes)
SCENARIOS = $(if $(LACKS_LCD4LINUX),$(filter-out scenarios/hosts,$(wildcard scenarios/*)) \
	$(wildcard scenarios/hosts/lcdproc-*.scn),scenarios) tests/released

# One after another even under -j, since the real hosts have time-outs of their own.
test: all $(BUILD)/tests/unit ## Run the unit tests, the scenarios, the system tests and the examples
	@$(MAKE) test-unit
	@$(MAKE) test-scenarios
	@$(MAKE) test-examples
	@$(MAKE) test-system
	@$(MAKE) test-clock
	@$(if $(LACKS_LCD4LINUX),echo "NOT TESTED: lcd4linux as a host; this Debian has no such package.")

QUICK_TESTS := $(addprefix tests/system/test_,control.py film.py golden_film.py) \
	tests/verdicts/test_rules.py

check: all $(BUILD)/tests/unit ## Run the tests that are over within a minute
	@$(MAKE) test-unit
	$(BUILD)/orbemu test --out $(BUILD)/scenario-failures $(filter-out scenarios/hosts,$(wildcard scenarios/*)) tests/released
	$(PYTEST) $(QUICK_TESTS)

test-unit: $(BUILD)/tests/unit
	$<

test-scenarios: all
	$(BUILD)/orbemu test --out $(BUILD)/scenario-failures $(SCENARIOS)

test-examples: all $(BUILD)/tests/firmware-test
	LD_LIBRARY_PATH=$(BUILD) $(BUILD)/tests/firmware-test
	PYTHONPATH=emu/pytest PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $(PYTEST) -p pytest_orbemu docs/examples

test-system: all $(addprefix $(BUILD)/tests/,command-table step-table where-is preload-probe)
	$(if $(LACKS_LCD4LINUX),LEFT_OUT_SCENARIOS='lcd4linux-*') \
		$(PYTEST) $(if $(LACKS_LCD4LINUX),-k "not lcd4linux") tests/system

test-clock: all
	$(PYTEST) tests/clock

test-matrix: all ## Run correct and broken hosts of every habit, under load; MATRIX_RUNS=20 for more
	$(PYTEST) tests/verdicts

# What goes into a host stays as it is, since a sanitized library needs a sanitized program.
SANITIZED := $(BUILD)/sanitized
RUNNER_TESTS := $(addprefix tests/system/,test_runner.py test_host.py test_film.py test_safety.py)

test-sanitized: all ## Run the unit tests, the scenarios and the runner's tests under ASan and UBSan
	@$(MAKE) BUILD=$(SANITIZED) CFLAGS="-O1 -g $(SANITIZERS)" $(SANITIZED)/orbemu test-unit
	@ln -sf ../liborbemu-preload.so ../orbemu-launch $(SANITIZED)
	$(SANITIZED)/orbemu test $(SCENARIOS)
	$(subst $(abspath $(BUILD)),$(abspath $(SANITIZED)),$(PYTEST)) $(RUNNER_TESTS)

RELEASES ?= trixie unstable

test-newer: ## Run the README's two commands in a fresh Debian 13 and unstable; RELEASES= picks one
	for release in $(RELEASES); do sh tests/newer/run.sh $$release || exit; done

soak: all ## Run the long test of crowds, floods, kills and a full disk
	$(PYTEST) tests/soak

ARMHF := arm-linux-gnueabihf

ARMHF_PKG_CONFIG := env PKG_CONFIG_LIBDIR=/usr/lib/$(ARMHF)/pkgconfig pkg-config
MUSL := $(BUILD)/musl

# Debian has none of our libraries for musl, so orbemu is compiled for it but not linked. Only
# their headers and the kernel's are let in, so that none of glibc's can stand in for a missing one. The
# same headers serve for 64-bit ARM.
test-portable: all $(BUILD)/tests/preload-probe ## Build with musl and for 64-bit ARM, and run the unit tests on 32-bit ARM
	@mkdir -p $(MUSL)/include && ln -sf /usr/include/linux /usr/include/asm-generic \
		/usr/include/$$(gcc -dumpmachine)/asm /usr/include/jansson*.h /usr/include/gif_lib.h \
		/usr/include/histedit.h $(MUSL)/include
	@$(MAKE) -s BUILD=$(MUSL) CC=musl-gcc CPPFLAGS="-isystem $(MUSL)/include" \
		$(patsubst $(BUILD)/%,$(MUSL)/%,$(LIBRARIES) $(call objects,$(ORBEMU)))
	@$(MAKE) BUILD=$(BUILD)/armhf CC=$(ARMHF)-gcc PKG_CONFIG="$(ARMHF_PKG_CONFIG)" \
		$(patsubst $(BUILD)/%,$(BUILD)/armhf/%,$(LIBRARIES) $(BUILD)/orbemu $(BUILD)/tests/unit)
	@$(MAKE) BUILD=$(BUILD)/time64 CC=$(ARMHF)-gcc CPPFLAGS=-D_TIME_BITS=64 $(BUILD)/time64/tests/preload-probe
	@$(MAKE) -s BUILD=$(BUILD)/arm64 CC=aarch64-linux-gnu-gcc CPPFLAGS="-idirafter $(MUSL)/include" \
		$(patsubst $(BUILD)/%,$(BUILD)/arm64/%,$(LIBRARIES) $(call objects,$(ORBEMU)))
	qemu-arm $(BUILD)/armhf/tests/unit
	$(PYTEST) tests/portable

CLIENTS := $(addprefix $(BUILD)/clients/,with-libserialport with-go WithMono.exe node_modules)

test-clients: all $(CLIENTS) ## Drive a module with seven serial libraries, and two Arduino sketches
	$(PYTEST) tests/clients

$(CLIENTS): | $(BUILD)/clients
$(BUILD)/clients:
	@mkdir -p $@
$(BUILD)/clients/with-libserialport: tests/clients/with_libserialport.c
	$(LINK) $(WARNINGS) $< -lserialport -o $@
$(BUILD)/clients/with-go: tests/clients/with_go.go
	$(BRIEF) GOCACHE=$(abspath $(BUILD))/clients/go-cache go build -o $@ $<
$(BUILD)/clients/WithMono.exe: tests/clients/WithMono.cs
	$(BRIEF) mcs $< -out:$@
$(BUILD)/clients/node_modules: tests/clients/package.json tests/clients/package-lock.json
	$(BRIEF) cp $^ $(@D) && cd $(@D) && npm ci --silent --ignore-scripts --no-audit --no-fund

test-wine: all ## Run the example of a Windows program under Wine
	$(PYTEST) tests/wine

$(BUILD)/tests/unit: $(call objects,$(wildcard tests/unit/*.c) tests/invariants.c emu/lib/orbemu.c $(ENGINE))
	@mkdir -p $(@D)
	$(LINK) $^ $(LINKS) $(call links_for,check) -o $@

$(BUILD)/tests/firmware-test: docs/examples/firmware_test.c $(BUILD)/liborbemu.so
	@mkdir -p $(@D)
	$(LINK) -std=c99 $(WARNINGS) -Iemu/lib $< -L$(BUILD) -lorbemu -o $@

$(BUILD)/tests/command-table: $(call objects,tests/tools/command_table.c $(wildcard protocol/*.c))
	@mkdir -p $(@D)
	$(LINK) $^ -o $@

$(BUILD)/tests/where-is: $(call objects,tests/tools/where_is.c emu/window/layout.c emu/window/panel.c $(DRAWING))
	@mkdir -p $(@D)
	$(LINK) $^ $(LINKS) -lm -o $@

$(BUILD)/tests/preload-probe: $(call objects,tests/tools/preload_probe.c)
	@mkdir -p $(@D)
	$(LINK) $^ -ldl -o $@

$(BUILD)/tests/step-table: $(call objects,tests/tools/step_table.c $(ENGINE))
	@mkdir -p $(@D)
	$(LINK) $^ $(LINKS) -o $@

docs: $(BUILD)/tests/command-table $(BUILD)/tests/step-table ## Write the docs' tables from the rows of commands and steps
	$< >docs/commands.md
	for file in docs/steps.md docs/orbemu.1 emu/package/completion.bash; do \
		$(BUILD)/tests/step-table $$file >$(BUILD)/spliced && cat $(BUILD)/spliced >$$file || exit; done

# Lint

TIDIED = $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(SOURCES)))

lint: ## Check the format, and run clang-tidy, flake8, mypy and shellcheck
	@clang-format --dry-run --Werror $(SOURCES)
	@$(MAKE) tidy
	@$(BLACK) --check $(PYTHON_SOURCES)
	@$(PYTHON) -m flake8 --max-line-length 100 --extend-ignore E203 $(PYTHON_SOURCES)
	$(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy \
		$(filter-out tests/%,$(PYTHON_SOURCES))
	shellcheck $(SHELL_SOURCES)

.PHONY: tidy
tidy: $(TIDIED)

TIDY_FLAGS = $(SOURCE_FLAGS) $(SDL_FLAGS) -Iemu/lib
$(BUILD)/tidy/docs/examples/wine/%.ok: TIDY_FLAGS = --target=x86_64-w64-mingw32

$(BUILD)/tidy/%.ok: %.c $(filter %.h,$(SOURCES)) $(DOT_PICTURES) $(PAGE_PARTS) .clang-tidy
	@mkdir -p $(@D)
	@echo clang-tidy $<
	@clang-tidy --quiet $< -- $(TIDY_FLAGS) $(WARNINGS) 2>$@.log || { cat $@.log; false; }
	@touch $@

format: ## Format the sources
	clang-format -i $(SOURCES)
	$(BLACK) $(PYTHON_SOURCES)

# Fuzzers. Seeds and what each has found are under tests/fuzz/seeds.

FUZZERS := $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZ_SECONDS ?= 300
FUZZ_OPTIONS ?= -max_total_time=$(FUZZ_SECONDS)

fuzz: ## Fuzz every parser under ASan and UBSan, for FUZZ_SECONDS (300) each
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS="-O1 -g $(SANITIZERS) -fsanitize=fuzzer-no-link" fuzzers

fuzzers: $(FUZZERS:%=fuzz-%)

fuzz-%: $(BUILD)/%-fuzzer
	@mkdir -p $(BUILD)/corpus/$*
	@$< $(FUZZ_OPTIONS) -max_len=4096 -timeout=20 -artifact_prefix=$(BUILD)/$*- $(BUILD)/corpus/$* \
		tests/fuzz/seeds/$* >$(BUILD)/$*.log 2>&1 || { tail -n 50 $(BUILD)/$*.log; false; }
	@echo "$*: $$(tail -n 1 $(BUILD)/$*.log)"

.PRECIOUS: $(BUILD)/%-fuzzer $(BUILD)/obj/%.o
$(BUILD)/%-fuzzer: $(call objects,tests/fuzz/%.c tests/invariants.c $(ENGINE))
	$(LINK) -fsanitize=fuzzer $^ $(LINKS) -o $@

# Benchmarks

bench: all $(addprefix $(BUILD)/bench/,vterm-paint bare-pty pty-host png-decode empty threads) ## Measure speed beside baselines; PARTS="pty start" picks some
	@$(PYTHON) -B tests/bench/bench.py $(BUILD) $(PARTS)

$(BUILD)/bench/vterm-paint: BENCH_LINKS = $(call links_for,vterm)
$(BUILD)/bench/threads: BENCH_LINKS = -pthread
$(BUILD)/bench/png-decode: BENCH_LINKS = $(LINKS)
$(BUILD)/bench/empty: BENCH_LINKS = -Wl,--no-as-needed $(LINKS)
.SECONDEXPANSION:
$(BUILD)/bench/%: tests/bench/$$(subst -,_,$$*).c
	@mkdir -p $(@D)
	$(LINK) $(SOURCE_FLAGS) $(WARNINGS) $< $(BENCH_LINKS) -o $@
