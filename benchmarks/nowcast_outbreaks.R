# Write Germany's 2011 HUS line list, and the quantiles of the surveillance package's nowcasts of it, to a folder.
# The method and its settings are those that the package's help page uses for these data.
suppressMessages(library(surveillance))
data("husO104Hosp")
folder <- commandArgs(trailingOnly = TRUE)[1]
levels <- c(0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
prior <- structure("poisgamma", mean.lambda = 50, var.lambda = 3000)
set.seed(1)
rows <- lapply(as.list(seq(as.Date("2011-05-27"), as.Date("2011-06-14"), by = "day")), function(now) {
  when <- now - 13:0
  made <- nowcast(now, when, husO104Hosp, "dHosp", "dReport", method = "bayes.trunc", D = 15,
                  control = list(N.tInf.prior = prior, predPMF = TRUE))
  do.call(rbind, lapply(as.character(when), function(day) {
    below <- cumsum(made@predPMF[[day]][["bayes.trunc"]])
    data.frame(now, date = day, quantile = levels, value = sapply(levels, function(level) sum(below < level)))
  }))
})
write.csv(husO104Hosp, file.path(folder, "cases.csv"), row.names = FALSE)
write.csv(do.call(rbind, rows), file.path(folder, "nowcasts.csv"), row.names = FALSE)
