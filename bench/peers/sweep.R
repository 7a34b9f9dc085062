# Times deSolve's lsoda on the compiled model. Reads the task as lines of numbers, and prints the seconds and then the checked runs.
library(deSolve)
task <- lapply(strsplit(readLines("stdin"), " "), as.numeric)
names(task) <- c("parameters", "initial", "times", "betas", "checked", "tolerances")
dyn.load(paste0("sweep", .Platform$dynlib.ext))

run <- function(beta) {
  parameters <- task$parameters
  parameters[2] <- beta
  lsoda(task$initial, task$times, func = "derivs", parms = parameters, dllname = "sweep", initfunc = "initmod",
        rtol = task$tolerances[1], atol = task$tolerances[2])
}

checked <- sapply(task$checked, function(beta) run(beta)[, -1])
seconds <- min(replicate(5, system.time(for (beta in task$betas) run(beta))[["elapsed"]]))
cat(format(c(seconds, checked), digits = 17), "\n")
