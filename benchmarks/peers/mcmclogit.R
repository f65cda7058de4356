# The seconds that MCMClogit would need for a standard error of 1e-4 on every banknote mean, extrapolated from one
# run, and its first mean. Usage: Rscript mcmclogit.R banknote.csv
suppressMessages(library(MCMCpack))
notes <- read.csv(commandArgs(trailingOnly = TRUE)[1])
x <- scale(notes[1:4]) * sqrt(nrow(notes) / (nrow(notes) - 1))
seconds <- system.time(draws <- MCMClogit(notes$counterfeit ~ x - 1, B0 = 0.01, mcmc = 500000, seed = 1))[["elapsed"]]
errors <- sqrt(spectrum0.ar(draws)$spec / nrow(draws))
cat(seconds * (max(errors) / 1e-4)^2, mean(draws[, 1]))
