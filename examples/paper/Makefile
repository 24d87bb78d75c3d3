# make   runs the experiments, and sets paper.pdf from their figures and tables

export RSMAR ?= rsmar

.PHONY: paper.pdf
paper.pdf:
	"$$RSMAR" run memory.json systems.json --allow-code --report
	for pass in 1 2; do pdflatex -halt-on-error -interaction=batchmode paper.tex || exit; done
