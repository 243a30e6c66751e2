# Usage: Rscript irace.R FOLDER INSTANCES RUNS SEED
# FOLDER holds parameters.txt and the two pipes to a running `contest serve`.
# Prints the winner's score and irace's own CPU seconds.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
requests <- fifo("requests", "w", blocking = TRUE)
replies <- fifo("replies", "r", blocking = TRUE)

ask <- function(start, configuration) {
  active <- unlist(lapply(configuration[!startsWith(names(configuration), ".")], function(value) {
    if (!is.na(value)) as.character(value)
  }))
  writeLines(paste(start, paste0(names(active), "=", active, collapse = " ")), requests)
  flush(requests)
  as.numeric(readLines(replies, 1))
}
cpu <- function() sum(proc.time()[1:2])

in_runs <- 0
runner <- function(experiment, scenario) {
  began <- cpu()
  cost <- ask(paste("run", experiment$instance, experiment$seed), experiment$configuration)
  in_runs <<- in_runs + cpu() - began
  list(cost = cost)
}
parameters <- readParameters("parameters.txt")
scenario <- list(
  targetRunner = runner, instances = seq_len(as.integer(arguments[2])) - 1L, logFile = "",
  maxExperiments = as.integer(arguments[3]), seed = as.integer(arguments[4])
)
# irace refuses a budget below its minimum for the usual number of iterations, so it gets fewer.
began <- cpu()
for (iterations in c(0, 5:1)) {
  scenario$nbIterations <- iterations
  elites <- tryCatch({ capture.output(found <- irace(scenario, parameters)); found }, error = function(error) {
    if (!grepl("insufficient", conditionMessage(error), ignore.case = TRUE)) stop(error)
  })
  if (!is.null(elites)) break
}
own <- cpu() - began - in_runs
cat(ask("score", elites[1, ]), own, "\n")
