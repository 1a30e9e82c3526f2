# Everything is written under $(BUILD). `make help` lists the targets.
BUILD ?= build
CFLAGS ?= -O2 -g
ifeq ($(origin CC),default)
CC = gcc
endif
JOBS := $(shell nproc)
SUBMAKE = $(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(JOBS))

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla \
	-Wno-missing-field-initializers
WARNINGS += $(if $(findstring clang,$(CC)),-Wno-pass-failed)
# No fused multiply-adds outside the vector kernels, so that compilers and processors agree closely.
LANGUAGE = -std=c11 -D_GNU_SOURCE -I. -fopenmp -fno-math-errno -ffp-contract=off
# One set of objects serves both libraries. Calls between hidden symbols cost what they do in a program.
# Sections let the shared library drop the code that it never calls.
VISIBILITY = hidden
SHAREABLE = -fPIC -fvisibility=$(VISIBILITY) -fno-semantic-interposition -ffunction-sections -fdata-sections
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(SHAREABLE) -ffile-prefix-map=$(CURDIR)=. $(CPPFLAGS) $(CFLAGS) -MMD -MP
# OpenBLAS, not gslcblas, must serve GSL's BLAS calls.
LIBRARIES = -lglpk -lnlopt -lsvm -lgsl -lopenblas -ljansson -linih -lexpat -lzip -lz -lm
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

sources_in = $(sort $(wildcard $(foreach folder,$(1),$(folder)/*.c $(folder)/*/*.c)))
objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY_SOURCES := $(call sources_in,runtime core logs calibrate miqp sim learn pipeline api)
LIBRARY_OBJECTS := $(call objects_of,$(LIBRARY_SOURCES))
ifneq ($(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),)
VECTOR_OBJECTS := $(filter %_simd.o,$(LIBRARY_OBJECTS))
LIBRARY_OBJECTS += $(VECTOR_OBJECTS:.o=.avx2.o) $(VECTOR_OBJECTS:.o=.avx512.o)
endif
LIBRARY_OBJECTS += $(BUILD)/obj/embedded.o
CLI_OBJECTS := $(call objects_of,$(call sources_in,cli))

.PHONY: all check-packages demo test test-embedded test-peers test-sanitized test-release bench models fuzz coverage \
	format lint install uninstall deb wheel help clean
.DELETE_ON_ERROR:

all: $(BUILD)/laneforge $(BUILD)/liblaneforge.so ## Build the libraries and the program

check-packages:
	@scripts/packages.sh check build

define compile
@mkdir -p $(@D)
@echo "  CC $< $(2)"
@$(COMPILE) $(1) -c $< -o $@
endef

$(BUILD)/obj/%.o: %.c Makefile | check-packages
	$(call compile)
$(BUILD)/obj/%.avx2.o: %.c Makefile | check-packages
	$(call compile,-DLF_ISA=avx2 -mavx2 -mfma -ffp-contract=fast,(AVX2))
$(BUILD)/obj/%.avx512.o: %.c Makefile | check-packages
	$(call compile,-DLF_ISA=avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512 -ffp-contract=fast,(AVX-512))

# `export` writes out the very source that the library is built from.
# Each header comes after those that it includes.
GUARD_HEADERS := model.h input.h perceive/perception_memory.h guard.h math/numbers.h perceive/limits.h \
	perceive/perception.h control/steering.h guard/invariant.h
GUARD_SOURCE := $(addprefix runtime/,$(GUARD_HEADERS) perceive/input.c perceive/chassis.c perceive/ego.c \
	perceive/tracker.c control/steering.c) $(call sources_in,runtime/guard)
PLANNER_HEADERS := planner.h behaviour.h pilot_memory.h pilot.h math/inference.h perceive/perceive.h decide/decide.h \
	plan/plan.h single_change/check.h control/control.h pilot_stages.h
PLANNER_SOURCE := $(addprefix runtime/,$(PLANNER_HEADERS)) $(filter-out $(GUARD_SOURCE),$(call sources_in,runtime))
SELF_TEST_SOURCE := $(addprefix learn/export/,probe.h pilot_probe.h checksum.h self_test.c.in)
embed = echo 'const char $(1)[] = {'; cat $(2) | od -An -v -td1 | sed 's/[0-9][0-9]*/&,/g'; echo '0};'

$(BUILD)/embedded.c: $(GUARD_SOURCE) $(PLANNER_SOURCE) $(SELF_TEST_SOURCE)
	@mkdir -p $(@D)
	@{ $(call embed,lf_guard_source,$(GUARD_SOURCE)); $(call embed,lf_planner_source,$(PLANNER_SOURCE)); \
		$(call embed,lf_self_test_source,$(SELF_TEST_SOURCE)); } >$@
$(BUILD)/obj/embedded.o: $(BUILD)/embedded.c Makefile | check-packages
	$(call compile)

$(BUILD)/liblaneforge.a: $(LIBRARY_OBJECTS)
	@rm -f $@ && $(AR) qcs $@ $^

# The shared library exports the functions that the public headers declare, and nothing else. It is never
# unloaded, since OpenMP's workers outlive a call.
SONAME = liblaneforge.so.1
$(BUILD)/obj/api/%.o: VISIBILITY = default
# A build folder from before the shared library holds these in a form that cannot be linked into it.
$(call objects_of,calibrate/fit/search.c core/base/libraries.c logs/columns/words.c sim/road/spline.c): Makefile

$(BUILD)/exports.map: $(wildcard include/laneforge/*.h)
	@mkdir -p $(@D)
	@{ echo 'LANEFORGE_1 { global:'; $(CC) -E -P -Iinclude $^ | grep -oE '\<lf_[a-z0-9_]+\(' | sort -u | tr '(' ';'; \
		echo 'local: *; };'; } >$@
$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS) $(BUILD)/exports.map
	@echo "  LD $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME),--version-script,$(BUILD)/exports.map,--gc-sections,--as-needed,-z,nodelete \
		$(LIBRARY_OBJECTS) -lopenblas $(LIBRARIES) -o $@
$(BUILD)/liblaneforge.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

# Most of the symbols that are looked up at each start are OpenBLAS's own, so it is searched first.
$(BUILD)/laneforge: $(CLI_OBJECTS) $(BUILD)/liblaneforge.a
	@echo "  LD $@"
	@$(LINK) $^ -lopenblas $(LIBRARIES) -o $@

demo: ## Build a planner from sample data, and let its pilot drive
	@scripts/packages.sh install build
	@$(SUBMAKE) all
	@CC='$(CC)' scripts/demo.sh $(BUILD)

TEST_OBJECTS := $(call objects_of,tests/support.c $(wildcard tests/*/*_test.c))
E2E ?= tests/e2e
PYTHON = PYTHONDONTWRITEBYTECODE=1 LANEFORGE=$(abspath $(BUILD))/laneforge /usr/bin/python3
PYTEST = $(PYTHON) -m pytest --basetemp $(BUILD)/pytest $(PYTEST_FLAGS)

$(BUILD)/unit-tests: $(TEST_OBJECTS) $(BUILD)/liblaneforge.a
	@$(LINK) $^ -lcriterion $(LIBRARIES) -o $@

$(BUILD)/host: $(call objects_of,$(wildcard tests/api/host/*.c)) $(BUILD)/$(SONAME)
	@$(LINK) $^ -Wl,-rpath,'$$ORIGIN' $(LIBRARIES) -o $@

test: ## Run the Criterion tests and the end-to-end tests; E2E picks files of those
	@scripts/packages.sh install build test
	@$(SUBMAKE) all $(BUILD)/unit-tests $(BUILD)/host
	$(BUILD)/unit-tests --timeout 600
	$(PYTEST) --numprocesses $(JOBS) --dist loadfile $(E2E)

test-embedded: ## Build the shipped headers for a Cortex-M4F, and run their self-tests under QEMU
	@scripts/packages.sh install build test embedded
	@$(SUBMAKE) all
	$(PYTEST) -s tests/extra/test_cortex_m4.py

test-peers: ## Check our files with SUMO, HiGHS, Open MPI and GNU parallel
	@scripts/packages.sh install build test peers
	@$(SUBMAKE) all
	$(PYTEST) -s tests/extra/test_peers.py

test-release: ## Check the package, a clang build and a processor without AVX2
	@scripts/packages.sh install build test portability
	@$(SUBMAKE) all
	$(PYTEST) -s tests/extra/test_release.py

# Leaks and undefined behaviour pass unless they abort.
test-sanitized: ## Run the tests under ASan and UBSan
	@ASAN_OPTIONS=abort_on_error=1 $(MAKE) --no-print-directory test BUILD=$(BUILD)/sanitized \
		CFLAGS='-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all' PYTEST_FLAGS="-m 'not plain_build'"

BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard bench/*.c))
BONMIN_FLAGS = -std=c++17 -I. $(patsubst -I%,-isystem %,$(shell pkg-config --cflags bonmin))

$(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(BUILD)/liblaneforge.a
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBRARIES) -o $@
$(BUILD)/bench/bonmin: $(BUILD)/obj/bench/bonmin.o bench/bonmin_peer.cpp $(BUILD)/liblaneforge.a
	@mkdir -p $(@D)
	@$(CXX) -O2 -Wall -fopenmp $(BONMIN_FLAGS) $^ $$(pkg-config --libs bonmin) $(LIBRARIES) -o $@
.SECONDARY:

bench: ## Measure speed and memory against peers; ONLY='solver planner' picks some
	@scripts/packages.sh install build bench embedded
	@$(SUBMAKE) all $(BENCH_PROGRAMS)
	@PYTHONPATH=scripts $(PYTHON) bench/run.py $(ONLY)

models: ## Rebuild the shipped models; ONLY='car truck' picks some
	@$(SUBMAKE) all
	scripts/models.sh $(BUILD) $(ONLY)

FUZZ_SECONDS ?= 600
FUZZ_FLAGS = -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

$(BUILD)/fuzzer: $(call objects_of,$(wildcard tests/fuzz/*.c) cli/options.c) $(BUILD)/liblaneforge.a
	@$(LINK) -fsanitize=fuzzer -Wl,--wrap=exit $^ $(LIBRARIES) -o $@

fuzz: ## Fuzz each parser for FUZZ_SECONDS, or for FUZZ_RUNS seeded inputs; ONLY picks some
	@scripts/packages.sh install build sanitizers
	@$(SUBMAKE) $(BUILD)/fuzz/fuzzer BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(FUZZ_FLAGS)'
	@tests/fuzz/run.sh $(BUILD)/fuzz $(if $(FUZZ_RUNS),-runs=$(FUZZ_RUNS),-max_total_time=$(FUZZ_SECONDS)) $(ONLY)

GCOVR = gcovr --root . --object-directory $(BUILD)/coverage $(BUILD)/coverage --gcov-ignore-parse-errors
SAFETY_CODE = runtime/guard/ $(addprefix runtime/single_change/,check.c rules.c escape.c)

coverage: ## Check that the tests cover 90% of lines, and every branch of the guard and the safety check
	@scripts/packages.sh install coverage
	@find $(BUILD)/coverage -name '*.gcda' -delete 2>/dev/null || true
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/coverage CFLAGS='-O1 --coverage' PYTEST_FLAGS="-m 'not plain_build'"
	@$(GCOVR) --exclude tests/ --txt $(BUILD)/coverage/lines.txt --print-summary --fail-under-line 90
	@$(GCOVR) $(addprefix --filter ,$(SAFETY_CODE)) --branches --fail-under-branch 100

C_FILES = $(shell find runtime core logs calibrate miqp sim learn pipeline api include cli models packaging tests bench \
	-name '*.[ch]' -o -name '*.cpp')

format: ## Format the C source
	@clang-format -i $(C_FILES)

lint: ## Run the format, lint, type and layering checks
	@scripts/packages.sh install build test lint
	@$(SUBMAKE) all BUILD=$(BUILD)/strict CFLAGS='-O2 -Werror'
	@$(SUBMAKE) all BUILD=$(BUILD)/calls CFLAGS='-O0'
	@scripts/call_cycles.py $(BUILD)/calls/obj
	@clang-format --dry-run --Werror $(C_FILES)
	@scripts/lint.sh $(BUILD)/strict $(filter %.c,$(C_FILES)) -- $(LANGUAGE) $(WARNINGS)

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/.*define LF_VERSION "\(.*\)"/\1/p' core/base/version.h)
INSTALL_SCRIPT = DESTDIR='$(DESTDIR)' PREFIX='$(PREFIX)' LIBDIR='$(LIBDIR)' PYTHONDIR='$(PYTHONDIR)' packaging/install.sh

install: ## Install under $(DESTDIR)$(PREFIX); PYTHONDIR places the Python module
	@$(SUBMAKE) all
	@$(INSTALL_SCRIPT) install $(BUILD) $(VERSION) '$(LIBRARIES)'

uninstall: ## Remove what install put there
	@$(INSTALL_SCRIPT) uninstall

deb: ## Build $(BUILD)/laneforge_VERSION_ARCH.deb
	@scripts/packages.sh install build deb
	@$(SUBMAKE) all
	@packaging/deb.sh $(BUILD) $(VERSION) '$(LIBRARIES)'

wheel: ## Build $(BUILD)/laneforge-VERSION-py3-none-PLATFORM.whl, with the library and the models inside
	@scripts/packages.sh install build wheel
	@$(SUBMAKE) $(BUILD)/$(SONAME)
	@$(PYTHON) packaging/wheel_backend.py $(BUILD)

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 18

clean: ## Remove everything that was built
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
