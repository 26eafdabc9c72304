# `make help` lists the goals.

VERSION := 1.3.0
BUILD ?= build
CFLAGS ?= -O2 -g
# A cross compiler knows its own tools.
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
ARCHIVER = $(if $(filter default,$(origin AR)),$(shell $(CC) -print-prog-name=ar),$(AR))
PKG_CONFIG ?= pkg-config
# The Python that Debian's packages are installed for.
PYTHON ?= /usr/bin/python3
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
deps: ## Install the missing Debian packages: all, or those of the goals that follow
	@sh emu/package/deps.sh $(LATER_GOALS)
after-deps: deps
	@$(MAKE) $(LATER_GOALS)
$(LATER_GOALS): after-deps
	@:

else

flags_for = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(1) 2>/dev/null))
links_for = $(shell $(PKG_CONFIG) --libs $(1) 2>/dev/null)
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
shared_objects = $(patsubst %.c,$(BUILD)/pic/%.o,$(1))

SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DORBEMU_VERSION='"$(VERSION)"' -I. -I$(BUILD)/generated \
	$(call flags_for,libpng jansson)
LINKS := $(call links_for,libpng jansson) -lgif -ldl -lrt -pthread
SDL_FLAGS := $(call flags_for,sdl2 SDL2_ttf)
SDL_LINKS := $(call links_for,sdl2 SDL2_ttf)
# A command is shown by what it makes, or whole with V=1.
BRIEF = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,@echo "  $@";)
COMPILE = $(BRIEF) $(CC) $(SOURCE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(OWN_FLAGS) -MMD -MP \
	-c $< -o $@
LINK = $(BRIEF) $(CC) $(CFLAGS) $(LDFLAGS)

DEVICE := $(wildcard protocol/*.c fonts/*.c emu/device/*.c emu/device/diagnosis/*.c)
DRAWING := $(wildcard emu/base/*.c render/*.c)
ENGINE := $(DEVICE) $(DRAWING) $(addprefix emu/in_host/preload/,kernel.c program.c) \
	$(filter-out emu/tester/runner/%,$(wildcard emu/core/*/*.c emu/tester/*/*.c))
ORBEMU := $(ENGINE) $(wildcard emu/tester/runner/*.c emu/cli/*.c)
LIBRARY := emu/lib/orbemu.c $(DEVICE) $(addprefix emu/base/,number.c problem.c suggest.c utf8.c)
PRELOAD := $(wildcard emu/in_host/preload/*.c emu/in_host/preload/time/*.c) emu/base/unix_socket.c
LAUNCHER := $(wildcard emu/in_host/launch/*.c) emu/base/unix_socket.c \
	$(addprefix emu/in_host/preload/,kernel.c locate.c modules.c program.c supervisor.c)
WINDOW := $(wildcard emu/window/*.c)
DOT_PICTURES := $(patsubst %.txt,$(BUILD)/generated/%.inc,$(wildcard fonts/*/*.txt))
PAGE_PARTS := $(addprefix $(BUILD)/generated/emu/tester/page/,page.css.inc viewer.js.inc)

PROGRAMS := $(BUILD)/orbemu $(if $(SDL_LINKS),$(BUILD)/orbemu-window)
LIBRARIES := $(addprefix $(BUILD)/liborbemu,.a .so.1 .so -preload.so) $(BUILD)/orbemu-launch

.PHONY: all run clean help libraries-are-installed
all: $(PROGRAMS) $(LIBRARIES) ## Build the programs and libraries into build/
ifeq ($(SDL_LINKS),)
	@echo "SDL2 and SDL2_ttf were not found, so all was built but the window; make deps adds them."
endif

MODEL ?= LK404-25
# The keys of LCDproc's menu, on a model whose keypad has them and no names of its own.
RUN_KEYS = $(if $(filter LK% VK%,$(filter-out %55 %1U %1U-USB,$(shell echo $(MODEL) | tr a-z A-Z))),\
	--keys $(MENU_KEYS))
MENU_KEYS := Escape=A,Up=H,Left=L,Enter=M,Right=N,Down=R
run: all ## Open a display that LCDproc paints; MODEL=NAME picks the module
	@$(BUILD)/orbemu run --model $(MODEL) $(if $(filter VK% VFD% vk% vfd%,$(MODEL)),,--font japanese) \
		$(RUN_KEYS) $(RUN_OPTIONS) -- $(PYTHON) scenarios/hosts/lcdproc.py $(MODEL) --demo

libraries-are-installed:
	@$(PKG_CONFIG) --exists libpng jansson && \
		$(CC) $(SOURCE_FLAGS) $(CPPFLAGS) -E -include gif_lib.h -include histedit.h \
			-x c /dev/null >/dev/null 2>&1 || \
		{ echo "libpng, Jansson, giflib or libedit, or pkg-config to find them, is missing; run make deps." >&2; exit 2; }

$(BUILD)/generated/%.inc: %.txt fonts/compile.awk
	@mkdir -p $(@D)
	$(BRIEF) awk -v rom=$(if $(filter fonts/roms/%,$<),1,0) -f fonts/compile.awk $< >$@

# A line of the file becomes a string of C.
$(BUILD)/generated/emu/tester/page/%.inc: emu/tester/page/%
	@mkdir -p $(@D)
	$(BRIEF) sed 's/[\\"?]/\\&/g; s/.*/"&\\n",/' $< >$@

$(call objects,$(wildcard fonts/*.c)) $(call shared_objects,$(wildcard fonts/*.c)): $(DOT_PICTURES)
$(call objects,emu/tester/page/page.c): $(PAGE_PARTS)
$(call objects,$(WINDOW)): OWN_FLAGS := $(SDL_FLAGS)
# These settings would make the preload library need functions that only some C libraries have.
$(call shared_objects,$(PRELOAD)): OWN_FLAGS := -U_FORTIFY_SOURCE -U_FILE_OFFSET_BITS -U_TIME_BITS

$(BUILD)/obj/%.o: %.c Makefile | libraries-are-installed
	@mkdir -p $(@D)
	$(COMPILE)

$(BUILD)/pic/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(COMPILE) -fPIC -fvisibility=hidden

$(BUILD)/orbemu: $(call objects,$(ORBEMU))
	$(LINK) $^ $(LINKS) -ledit -o $@

$(BUILD)/orbemu-window: $(call objects,$(WINDOW) $(DRAWING))
	$(LINK) $^ $(LINKS) $(SDL_LINKS) -lm -o $@

# Its functions call one another directly, and not by way of a sanitizer's functions of those names.
$(BUILD)/liborbemu-preload.so: $(call shared_objects,$(PRELOAD))
	$(LINK) -shared -Wl,-z,defs,-Bsymbolic-functions,--version-script=emu/in_host/preload/time/versions.map \
		$^ -ldl -lrt -pthread -o $@

$(BUILD)/orbemu-launch: $(call objects,$(LAUNCHER))
	$(LINK) $^ -o $@

$(BUILD)/liborbemu.so.1: $(call shared_objects,$(LIBRARY))
	$(LINK) -shared -Wl,-z,defs,-soname,$(@F) $^ -o $@

$(BUILD)/liborbemu.so: $(BUILD)/liborbemu.so.1
	$(BRIEF) ln -sf $(<F) $@

# One object with its inner names made local, since firmware has its own i2c_write and crc8.
$(BUILD)/liborbemu.a: $(call shared_objects,$(LIBRARY))
	$(BRIEF) $(CC) -nostdlib -r $^ -o $(BUILD)/pic/liborbemu.o
	@$(OBJCOPY) --localize-hidden $(BUILD)/pic/liborbemu.o
	@$(ARCHIVER) rcs $@ $(BUILD)/pic/liborbemu.o

-include tests/tests.mk emu/package/package.mk

clean: ## Remove build/
	rm -rf $(BUILD)

help: ## List these goals
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 16

-include $(wildcard $(foreach depth,* */* */*/* */*/*/*,$(BUILD)/obj/$(depth)/*.d $(BUILD)/pic/$(depth)/*.d))

endif
