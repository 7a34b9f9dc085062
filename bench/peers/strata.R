# Times deSolve's methods on the compiled model, each at the loosest tolerance that meets the target against exact.bin.
# The arguments are the number of ages and the target. It prints a line for each: method, tolerance, error, seconds.
library(deSolve)
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
ages <- arguments[1]
dyn.load(paste0("strata", .Platform$dynlib.ext))
initial <- rep(c(500, 0, 0, 1, 0) * 100 / ages, each = 2 * ages)
exact <- readBin("exact.bin", "double", 201 * length(initial))

# lsoda turns to a dense Jacobian, which takes minutes for thousands of compartments.
for (method in c("adams", "ode45", if (ages <= 100) "lsoda")) {
  for (tolerance in 10^seq(-5, -12, by = -0.25)) {
    run <- function() {
      ode(initial, 0:200, "derivs", ages, method, dllname = "strata", initfunc = "initmod",
          rtol = tolerance, atol = tolerance)
    }
    error <- max(abs(run()[, -1] - exact) / (abs(exact) + 1))
    if (error <= arguments[2]) {
      batch <- ceiling(300 / ages) # system.time counts whole milliseconds
      seconds <- min(replicate(5, system.time(for (k in 1:batch) run())[["elapsed"]])) / batch
      cat(method, tolerance, error, seconds, "\n")
      break
    }
  }
}
