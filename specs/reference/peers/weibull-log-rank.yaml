version: 1
title: The log-rank test under Weibull survival
values: {after: 3}
model: {family: weibull, shape: 1.5, accrual: 12, follow_up: after}
design: {groups: [test, reference]}
alternative: {reference: 0.05^1.5, test: 0.6 * reference}
constraints: [test >= reference]
test: {kind: logrank, alpha: 0.025}
targets:
  - {id: size, solve: n, power: 0.8, given: {after: 12}}
  - {id: duration, solve: after, n: 300, power: 0.8}

# source: R rpact 3.3.4
# R: getSampleSizeSurvival(alpha = 0.025, kappa = 1.5, lambda2 = 0.05, lambda1 = 0.05 * 0.6^(1/1.5), accrualTime = c(0, 12), followUpTime = 12)$nFixed
# expect size[0].n_exact = 249.3058044 +- 2.5e-02
# R: getSampleSizeSurvival(alpha = 0.025, kappa = 1.5, lambda2 = 0.05, lambda1 = 0.05 * 0.6^(1/1.5), accrualTime = c(0, 12), maxNumberOfSubjects = 300)$followUpTime
# expect duration[0].values.after = 9.145672907 +- 9.1e-04
