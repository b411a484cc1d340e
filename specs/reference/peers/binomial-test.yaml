version: 1
title: The two-sided exact binomial test
model: {family: binomial}
alternative: {p: 0.12}
constraints: [p = 0.3]
test: {kind: exact}
targets: [{id: power, solve: power, n: 45}]

# source: R 4.2.2, stats
# R: sum(dbinom(0:45, 45, 0.12)[sapply(0:45, function(x) binom.test(x, 45, 0.3)$p.value) <= 0.05])
# expect power[0].power = 0.8343810592 +- 8.3e-09
