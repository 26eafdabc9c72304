# `make help` lists the goals.

VERSION := 1.0.0
BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
	$(if $(CI),-Werror)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

# What is installed decides what can be built, so `make deps GOAL` reads this file a second time.
ifneq ($(filter deps,$(MAKECMDGOALS)),)

LATER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: $(MAKECMDGOALS) after-deps
deps: ## Install the Debian packages that are missing
	@sh emu/package/deps.sh $(LATER_GOALS)
after-deps: deps
	@$(MAKE) $(LATER_GOALS)
$(LATER_GOALS): after-deps
	@:

else

library_flags = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1) 2>/dev/null))
library_links = $(shell pkg-config --libs $(1) 2>/dev/null)
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -DORBEMU_VERSION='"$(VERSION)"' -I. -I$(BUILD)/generated \
	$(call library_flags,libpng jansson)
SDL_FLAGS := $(call library_flags,sdl2 SDL2_ttf)
SDL_LINKS := $(call library_links,sdl2 SDL2_ttf)
LINKS := $(call library_links,libpng jansson)

BASE := $(wildcard emu/base/*.c)
DEVICE := $(wildcard protocol/*.c fonts/*.c emu/device/*.c)
ENGINE := $(BASE) $(DEVICE) $(wildcard render/*.c emu/port/*.c emu/script/*.c emu/runner/*.c)
DOT_PICTURES := $(patsubst %.txt,$(BUILD)/generated/%.inc,$(wildcard fonts/*/*.txt))

.PHONY: all clean help
all: $(BUILD)/orbemu ## Build everything into build/

$(BUILD)/orbemu: $(call objects,$(ENGINE) $(wildcard emu/cli/*.c))
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LINKS) -o $@

$(BUILD)/generated/%.inc: %.txt fonts/compile.awk
	@mkdir -p $(@D)
	awk -v rom=$(if $(filter fonts/roms/%,$<),1,0) -f fonts/compile.awk $< >$@

$(call objects,$(wildcard fonts/*.c)): $(DOT_PICTURES)

$(BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(SOURCE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(EXTRA_FLAGS) -MMD -MP -c $< -o $@

clean: ## Remove build/
	rm -rf $(BUILD)

help: ## List these goals
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 14

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)

endif
