# Writes this folder's tables from the R packages that carry them. Run it here: Rscript export.R
data(banknote, package = "mclust")
notes <- setNames(banknote[-1], tolower(names(banknote)[-1]))
notes$counterfeit <- as.integer(banknote$Status == "counterfeit")
write.csv(notes, "banknote.csv", row.names = FALSE, quote = FALSE)

data(vaso, package = "robustbase")
write.csv(setNames(vaso, tolower(names(vaso))), "vaso.csv", row.names = FALSE, quote = FALSE)
