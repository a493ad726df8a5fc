# `make run` boots the demo and `make test` runs every test. Each folder's .mk file has the rest.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all run clean
MAKEFLAGS += --no-builtin-rules --no-print-directory

# An i686-elf toolchain is used if Debian's cross compiler is not there.
ifndef CROSS
CROSS := $(if $(shell command -v i686-linux-gnu-gcc),i686-linux-gnu-,$(if \
	$(shell command -v i686-elf-gcc),i686-elf-,i686-linux-gnu-))
endif
JOBS := $(shell nproc 2>/dev/null || echo 2)

# CI sets WERROR=-Werror. A user's newer compiler may warn of more, and that should not stop them.
WARNINGS = -Wall -Wextra -Wshadow -Wmissing-prototypes $(WERROR)
TARGET_CFLAGS = -std=c11 -O2 -g -I. -MMD -MP $(WARNINGS) -ffreestanding -march=i386 \
	-Wa,-march=i386+387 -fcf-protection=none -fno-pie -fno-stack-protector
HOST_CFLAGS = -std=c11 -D_DEFAULT_SOURCE -O2 -g -I. -MMD -MP $(WARNINGS)
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all

# Arguments go in registers. Frame pointers are for backtraces. Kernel stacks are one page.
KERNEL_CFLAGS = $(TARGET_CFLAGS) -DVERSION='"$(VERSION)"' -mregparm=3 -mgeneral-regs-only \
	-mtune=i486 -mpreferred-stack-boundary=2 -fno-omit-frame-pointer -momit-leaf-frame-pointer \
	-fno-asynchronous-unwind-tables -fno-strict-aliasing -fno-delete-null-pointer-checks \
	-ffunction-sections -fdata-sections -malign-data=abi -Wframe-larger-than=800 $(OPTIMISE)

KERNEL_SOURCES := $(sort $(shell find boot kernel mm arch lib -name '*.[cS]'))
KERNEL_OBJECTS := $(patsubst %,build/kernel/%.o,$(basename $(KERNEL_SOURCES)))
MM_SOURCES := $(filter-out lib/string.c,$(filter lib/% mm/%,$(KERNEL_SOURCES)))
SIM_SOURCES := $(wildcard scripts/sim/*.c)

objects = $(patsubst %,build/kernel/%.o,$(1))

# Code on the path of a fault or a fork is made fast, and the rest small.
FAST := -O2 -falign-functions=1 -falign-jumps=1 -falign-loops=1
OPTIMISE = -Os
$(call objects,arch/mmu arch/trap kernel/traps lib/bitmap mm/fault mm/frame mm/range mm/reclaim \
	mm/resident mm/rmap mm/table mm/policy/adaptive mm/policy/clock mm/policy/history mm/policy/life \
	mm/swap/ram mm/swap/swap): \
    OPTIMISE = $(FAST)
$(call objects,lib/compress lib/decompress): OPTIMISE = $(FAST) -mtune=i386 -fomit-frame-pointer
$(call objects,lib/string): OPTIMISE = $(FAST) -minline-all-stringops -mstringop-strategy=rep_4byte

# Nothing uses these once the monitor runs, so their memory is given back: see linker.ld.
$(call objects,boot/main boot/multiboot kernel/archive kernel/files_setup kernel/main \
	kernel/memory_setup kernel/options kernel/ram kernel/swap_disk kernel/swap_setup mm/swap/area \
	mm/swap/partition mm/swap/signature): RENAME = $(CROSS)objcopy --prefix-alloc-sections=.startup $@

ALL := build/dogear.elf build/programs.tar

include $(wildcard user/*.mk iso/*.mk scripts/*.mk scripts/*/*.mk tests/*/*.mk tests/*.mk)

all: $(ALL)

build/kernel/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CROSS)gcc $(KERNEL_CFLAGS) -c -o $@ $<
	$(RENAME)

build/kernel/%.o: %.S Makefile
	@mkdir -p $(@D)
	$(CROSS)gcc $(KERNEL_CFLAGS) -Wa,--noexecstack -c -o $@ $<

# No libgcc: Debian's is i686 code.
build/dogear.elf: $(KERNEL_OBJECTS) linker.ld
	$(CROSS)ld -T linker.ld --gc-sections -z max-page-size=4096 -o $@ $(KERNEL_OBJECTS)

build/programs.tar: $(BUNDLED)
	tar --format=ustar --blocking-factor=1 --owner=0 --group=0 --mtime=@0 -cf $@ \
		$(foreach program,$^,-C "$$PWD/$(dir $(program))" $(notdir $(program)))

# At the prompt, a typo or a program's crash is no failure of make's; only the kernel's is.
show_demo = if [ -t 0 ] && [ -t 1 ]; then scripts/run $(1) --stay -c 'watch demo' || [ $$? != 125 ]; \
	else scripts/run $(1) -c 'watch demo'; fi

run:
	@scripts/install-tools run
	@$(MAKE) -q all || echo "Building..." >&2
	@$(MAKE) -s -j$(JOBS) all
	@$(call show_demo,)

clean:
	rm -rf build

-include $(KERNEL_OBJECTS:.o=.d)
