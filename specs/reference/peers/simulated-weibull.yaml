version: 1
title: Weibull regression with its shape estimated
model: {family: weibull, predictor: a + b*treated, shape: k, follow_up: 4}
design: {groups: [control, treated]}
alternative: {a: log(0.2), b: -0.9, k: 1.4}
constraints: [b = 0]
targets: [{id: power, solve: power, n: 40, verify: {runs: 20000}}]

# source: 6,000 runs of R survreg (survival 3.5)
# R: {set.seed(1); mean(replicate(6000, {x <- rep(0:1, 20); t <- (rexp(40) / (0.2 * exp(-0.9 * x)))^(1/1.4); pchisq(2 * diff(survreg(Surv(pmin(t, 4), t <= 4) ~ x)$loglik), 1, lower.tail = FALSE)}) <= 0.05)}
# expect power[0].verified_power = 0.5958333333 +- 2.5e-02
