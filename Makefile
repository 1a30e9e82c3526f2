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
# No fused multiply-adds outside the vector kernels, so that compilers and processors agree closely.
LANGUAGE = -std=c11 -D_GNU_SOURCE -I. -fopenmp -fno-math-errno -ffp-contract=off
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
# OpenBLAS, not gslcblas, must serve GSL's BLAS calls.
LIBRARIES = -lglpk -lnlopt -lsvm -lgsl -lopenblas -ljansson -linih -lz -lm
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

sources_in = $(sort $(wildcard $(foreach folder,$(1),$(folder)/*.c $(folder)/*/*.c)))
objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY_SOURCES := $(call sources_in,runtime core calibrate miqp sim learn)
LIBRARY_OBJECTS := $(call objects_of,$(LIBRARY_SOURCES))
ifneq ($(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),)
VECTOR_OBJECTS := $(filter %_simd.o,$(LIBRARY_OBJECTS))
LIBRARY_OBJECTS += $(VECTOR_OBJECTS:.o=.avx2.o) $(VECTOR_OBJECTS:.o=.avx512.o)
endif
CLI_OBJECTS := $(call objects_of,$(call sources_in,cli))

.PHONY: all clean check-packages
.DELETE_ON_ERROR:

all: $(BUILD)/laneforge ## Build the library and the program

check-packages:
	@scripts/packages.sh check build

define compile
@mkdir -p $(@D)
@echo "  CC $< $(2)"
@$(COMPILE) $(1) -c $< -o $@
endef

$(BUILD)/obj/%.o: %.c | check-packages
	$(call compile)
$(BUILD)/obj/%.avx2.o: %.c | check-packages
	$(call compile,-DLF_ISA=avx2 -mavx2 -mfma -ffp-contract=fast,(AVX2))
$(BUILD)/obj/%.avx512.o: %.c | check-packages
	$(call compile,-DLF_ISA=avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512 -ffp-contract=fast,(AVX-512))

$(BUILD)/liblaneforge.a: $(LIBRARY_OBJECTS)
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/laneforge: $(CLI_OBJECTS) $(BUILD)/liblaneforge.a
	@echo "  LD $@"
	@$(LINK) $^ $(LIBRARIES) -o $@

clean: ## Remove everything that was built
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
