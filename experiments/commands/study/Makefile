# make figures     the figures and the report, in results/
# make baselines   records the curves, in baselines/
# make check       compares fresh curves with the baselines

-include local.mk
export RSMAR ?= rsmar
CONFIGS ?= *.json

.PHONY: figures baselines check
.NOTPARALLEL:

figures:
	"$$RSMAR" run $(CONFIGS) --allow-code --report

baselines:
	"$$RSMAR" baseline $(CONFIGS) --allow-code

check:
	"$$RSMAR" check $(CONFIGS) --allow-code --report
