version: 1
title: The real log-rank test at 3:1
model: {family: exponential, accrual: 10, follow_up: 2, loss: 0.02}
design: {groups: {a: 3, b: 1}}
alternative: {a: 0.08, b: 0.2}
constraints: [a = b]
test: {kind: logrank}
targets: [{id: power, solve: power, n: 60, verify: {runs: 20000}}]

# source: 10,000 runs of R survdiff (survival 3.5)
# R: {set.seed(1); mean(replicate(10000, {g <- rep(1:2, c(45, 15)); t <- rexp(60, c(0.08, 0.2)[g]); end <- pmin(runif(60, 2, 12), rexp(60, 0.02)); pchisq(survdiff(Surv(pmin(t, end), t <= end) ~ g)$chisq, 1, lower.tail = FALSE)}) <= 0.05)}
# expect power[0].verified_power = 0.6373 +- 2.0e-02
