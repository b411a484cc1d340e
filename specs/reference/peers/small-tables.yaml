version: 1
title: Every table of 12 against 18
model: {family: binomial}
design: {groups: {a: 2, b: 3}}
alternative: {a: 0.7, b: 0.25}
constraints: [a = b]
targets:
  - {id: fisher, solve: power, n: 30, test: {kind: exact}}
  - {id: margin, solve: power, n: 30, test: {kind: exact}, constraints: [logit(a) - logit(b) <= log(1.5)]}
  - {id: pearson, solve: power, n: 30, test: {kind: score, method: enumeration}}
  - {id: ratio, solve: power, n: 30, test: {method: enumeration}}

# source: R 4.2.2, stats
# R: sum(outer(0:12, 0:18, Vectorize(function(x, y) dbinom(x, 12, 0.7) * dbinom(y, 18, 0.25) * (fisher.test(cbind(c(x, 12 - x), c(y, 18 - y)))$p.value <= 0.05))))
# expect fisher[0].power = 0.5953937697 +- 6.0e-09
# R: sum(outer(0:12, 0:18, Vectorize(function(x, y) dbinom(x, 12, 0.7) * dbinom(y, 18, 0.25) * (fisher.test(cbind(c(x, 12 - x), c(y, 18 - y)), or = 1.5, alternative = "greater")$p.value <= 0.05))))
# expect margin[0].power = 0.4478775632 +- 4.5e-09
# R: sum(outer(0:12, 0:18, Vectorize(function(x, y) dbinom(x, 12, 0.7) * dbinom(y, 18, 0.25) * (min(1, prop.test(c(x, y), c(12, 18), correct = FALSE)$p.value, na.rm = TRUE) <= 0.05))))
# expect pearson[0].power = 0.7160948178 +- 7.2e-09
# R: sum(outer(0:12, 0:18, Vectorize(function(x, y) dbinom(x, 12, 0.7) * dbinom(y, 18, 0.25) * (pchisq(glm(cbind(c(x, y), c(12 - x, 18 - y)) ~ 1, binomial)$deviance, 1, lower.tail = FALSE) <= 0.05))))
# expect ratio[0].power = 0.7358351339 +- 7.4e-09
