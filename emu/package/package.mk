# Installing and packaging. Included by the top-level Makefile.

PREFIX ?= /usr/local
ROOT = $(DESTDIR)$(PREFIX)
DOC = $(ROOT)/share/doc/orbemu
DEB_MAINTAINER ?= No maintainer is set <none@orbemu.invalid>

# Where that Python looks for packages, from PREFIX on.
PYTHON_PACKAGES ?= lib/python3$(if $(filter /usr,$(PREFIX)),,$(shell $(PYTHON) -c \
	'import sys; print(".%d" % sys.version_info[1])' 2>/dev/null))/dist-packages
PLUGIN_INFO = $(ROOT)/$(PYTHON_PACKAGES)/pytest_orbemu.dist-info

.PHONY: install uninstall deb

# orbemu finds the window and the preload library by its own path, so the tree can be moved.
install: all ## Install under PREFIX (/usr/local), within DESTDIR if that is given
	install -D -t "$(ROOT)/bin" $(PROGRAMS)
	install -D -m 644 -t "$(ROOT)/lib" $(BUILD)/liborbemu.a $(BUILD)/liborbemu.so.1
	ln -sf liborbemu.so.1 "$(ROOT)/lib/liborbemu.so"
	install -D -m 644 -t "$(ROOT)/lib/orbemu" $(BUILD)/liborbemu-preload.so
	install -D -t "$(ROOT)/lib/orbemu" $(BUILD)/orbemu-launch
	install -D -m 644 -t "$(ROOT)/include" emu/lib/orbemu.h
	install -D -m 644 -t "$(ROOT)/share/man/man1" docs/orbemu.1
	for file in README.md $$(find docs scenarios -type f ! -name '*.1' ! -name '*.pyc' ! -name '*.elf') \
		fonts/README.md emu/lib/orbemu.h emu/pytest/pytest_orbemu.py; do \
		install -D -m $$([ -x $$file ] && echo 755 || echo 644) $$file "$(DOC)/$$file" || exit; done
	ln -sf orbemu.1 "$(ROOT)/share/man/man1/orbemu-window.1"
	install -D -m 644 emu/package/completion.bash "$(ROOT)/share/bash-completion/completions/orbemu"
	install -D -m 644 -t "$(ROOT)/$(PYTHON_PACKAGES)" emu/pytest/*.py
	printf 'Metadata-Version: 2.1\nName: pytest-orbemu\nVersion: $(VERSION)\n' | \
		install -D -m 644 /dev/stdin "$(PLUGIN_INFO)/METADATA"
	printf '[pytest11]\norbemu = pytest_orbemu_loader\n' | install -m 644 /dev/stdin "$(PLUGIN_INFO)/entry_points.txt"
	{ echo 'prefix=$(PREFIX)'; sed 's/@VERSION@/$(VERSION)/' emu/lib/orbemu.pc.in; } | \
		install -D -m 644 /dev/stdin "$(ROOT)/lib/pkgconfig/orbemu.pc"
	@[ -n "$(DESTDIR)" ] || [ "$(PREFIX)" != /usr/local ] || ldconfig || true

uninstall: ## Remove what install put there
	for file in bin/orbemu bin/orbemu-window lib/liborbemu.a lib/liborbemu.so lib/liborbemu.so.1 \
		lib/orbemu/liborbemu-preload.so lib/orbemu/orbemu-launch lib/pkgconfig/orbemu.pc include/orbemu.h \
		share/man/man1/orbemu.1 share/man/man1/orbemu-window.1 \
		share/bash-completion/completions/orbemu; do rm -f "$(ROOT)/$$file"; done
	rm -rf "$(DOC)" "$(PLUGIN_INFO)" "$(ROOT)/$(PYTHON_PACKAGES)"/pytest_orbemu.py \
		"$(ROOT)/$(PYTHON_PACKAGES)"/pytest_orbemu_loader.py \
		"$(ROOT)/$(PYTHON_PACKAGES)"/__pycache__/pytest_orbemu.* \
		"$(ROOT)/$(PYTHON_PACKAGES)"/__pycache__/pytest_orbemu_loader.*
	[ ! -d "$(ROOT)/lib/orbemu" ] || rmdir "$(ROOT)/lib/orbemu"

deb: all ## Make a Debian package in build/
	rm -rf $(BUILD)/deb
	@$(MAKE) -s install DESTDIR=$(BUILD)/deb/debian/orbemu PREFIX=/usr
	sh emu/package/deb.sh $(BUILD)/deb $(VERSION) "$(DEB_MAINTAINER)"
	@echo "Install it with: sudo apt install $$(realpath $(BUILD)/orbemu_$(VERSION)_*.deb)"
