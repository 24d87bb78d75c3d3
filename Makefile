# make deps figures   the paper's figures, in results/
# make deps test      the tests
# `make help` lists the other targets.

BUILD ?= build
CFLAGS ?= -O3 -g
VERSION := $(shell sed -n 's/^\#define RSMAR_VERSION "\(.*\)"/\1/p' solvers/rsmar.h)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

include mk/build.mk
-include mk/test.mk

.PHONY: all clean
all: library
clean:
	rm -rf $(BUILD)
