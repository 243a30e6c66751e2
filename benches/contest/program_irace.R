# Runs irace on the scenario in the current folder, and prints the winner as name=value words.
# An R function stands in for the target runner and speaks to the same pipes, which is irace's fastest form.
suppressMessages(library(irace))
requests <- fifo("requests", "w", blocking = TRUE)
replies <- fifo("replies", "r", blocking = TRUE)

words <- function(configuration) {
  active <- unlist(lapply(configuration[!startsWith(names(configuration), ".")], function(value) {
    if (!is.na(value)) format(value, scientific = FALSE)
  }))
  paste0(names(active), "=", active, collapse = " ")
}

runner <- function(experiment, scenario) {
  writeLines(paste(0, 0, experiment$seed, experiment$instance, experiment$bound, words(experiment$configuration)), requests)
  flush(requests)
  numbers <- as.numeric(strsplit(readLines(replies, 1), " ")[[1]])
  if (length(numbers) == 2) list(cost = numbers[1], time = numbers[2]) else list(cost = numbers[1])
}

invisible(capture.output(scenario <- readScenario("scenario.txt")))
scenario$targetRunner <- runner
scenario$logFile <- ""
invisible(capture.output(elites <- irace(scenario, readParameters("parameters.txt"))))
cat(words(elites[1, ]), "\n")
