# Fits one model with rstanarm's defaults, 4 chains of 1,000 draws, and saves the draws.
# Prints the seconds that the fit and its summary took, without the time to load R and the package.
# Rscript fit.R DATA.csv FORMULA FAMILY LINK CORES SEED DRAWS.csv
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(rstanarm))
data <- read.csv(arguments[1])
formula <- as.formula(arguments[2])
family <- get(sub("bernoulli", "binomial", arguments[3]))(link = arguments[4])
fitter <- if (grepl("|", arguments[2], fixed = TRUE)) stan_glmer else stan_glm
cores <- as.integer(arguments[5])
seed <- as.integer(arguments[6])

seconds <- system.time({
  fit <- fitter(formula, data = data, family = family, cores = cores, seed = seed, refresh = 0)
  summary(fit)
})[["elapsed"]]
write.csv(as.matrix(fit), arguments[7], row.names = FALSE)
cat(seconds, "\n")
