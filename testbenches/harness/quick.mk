# Read after Verilator's makefile, for a quick compilation. Parsing Verilator's header takes
# longer than compiling a small core, so the model is one unit, and the header is precompiled.
QUICK_CXX ?= $(CXX)
QUICK_FLAGS = $(CXXFLAGS) $(CPPFLAGS) $(OPT_FAST) -w
# Two harness files might clash in one unit.
JOINED := $(if $(word 2,$(VM_USER_CLASSES)),,$(wildcard $(VM_USER_CLASSES:=.cpp)))
APART := $(if $(JOINED),,$(VK_USER_OBJS))

# Of the installed file, since Clang keeps the path and this folder will not last.
quick.h.gch:
	$(QUICK_CXX) $(QUICK_FLAGS) $(HEADER_FLAGS) -x c++-header $(VERILATOR_ROOT)/include/verilated.h -o $@

quick.o: $(HEADER)
	echo '#include "verilated.h"' > quick.h
	printf '#include "%s"\n' $(VM_FAST:=.cpp) $(VM_SLOW:=.cpp) $(JOINED) > quick.cc
	$(QUICK_CXX) $(QUICK_FLAGS) -include quick.h -c quick.cc -o $@

.PHONY: quick
quick: quick.o $(APART) $(VK_GLOBAL_OBJS)
	$(LINK) $(LINKER) $(LDFLAGS) $^ $(LDLIBS) -o Vtop
