# make   runs the experiments, and writes their figures and tables for LaTeX into results/

export RSMAR ?= rsmar

.PHONY: results
results:
	"$$RSMAR" run memory.json systems.json --allow-code --report
