version: 1
title: A custom likelihood against its exact power
model:
  family: custom
  loglik: (a + b*treated) - (y + 1) * log1p(exp(a + b*treated))
  outcomes: {from: 0, to: inf, whole: true}
design: {groups: [control, treated]}
alternative: {a: logit(0.2), b: log(1.7)}
constraints: [b = 0]
targets: [{id: power, solve: power, n: 100, verify: {runs: 20000}}]

# source: a direct sum in R over two negative binomial totals
# R: {l <- function(s, n) n * log(n / (n + s)) + s * log(s / (n + s)); s <- 1:800; sum(outer(s, s, function(u, v) dnbinom(u, 50, 0.2) * dnbinom(v, 50, 0.425/1.425) * (2 * (l(u, 50) + l(v, 50) - l(u + v, 100)) > qchisq(0.95, 1))))}
# expect power[0].verified_power = 0.631173852 +- 1.2e-02
