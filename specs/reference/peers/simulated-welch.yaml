version: 1
title: Welch's tests in small groups
model: {family: normal, sd: s}
design: {groups: {a: {weight: 1, s: 3}, b: {weight: 2, s: 1}, c: {weight: 1, s: 2}}}
alternative: {a: 0, b: 3, c: 1}
constraints: [a = b = c]
targets:
  - {id: all, solve: power, n: 24, verify: {runs: 40000}}
  - {id: two, solve: power, n: 24, verify: {runs: 40000}, constraints: [a = b]}

# source: 40,000 runs of R t.test and oneway.test
# R: {set.seed(1); mean(replicate(40000, {g <- rep(1:3, c(6, 12, 6)); oneway.test(rnorm(24, c(0, 3, 1)[g], c(3, 1, 2)[g]) ~ g)$p.value}) <= 0.05)}
# expect all[0].verified_power = 0.663525 +- 1.2e-02
# R: {set.seed(1); mean(replicate(40000, {t.test(rnorm(6, 0, 3), rnorm(12, 3, 1))$p.value}) <= 0.05)}
# expect two[0].verified_power = 0.505725 +- 1.2e-02
