version: 1
title: The log-rank test with a margin, loss and 2:1 allocation
model: {family: exponential, accrual: 18, follow_up: 6, loss: -log(0.9)/12}
design: {groups: {test: 2, reference: 1}}
alternative: {reference: 0.05, test: 0.9 * reference}
constraints: [test / reference >= 1.3]
test: {kind: logrank, alpha: 0.025}
targets: [{id: size, solve: n, power: 0.8}]

# source: R rpact 3.3.4
# R: getSampleSizeSurvival(thetaH0 = 1.3, hazardRatio = 0.9, alpha = 0.025, lambda2 = 0.05, accrualTime = c(0, 18), followUpTime = 6, allocationRatioPlanned = 2, dropoutRate1 = 0.1, dropoutRate2 = 0.1, dropoutTime = 12)$nFixed
# expect size[0].n_exact = 568.3243491 +- 5.7e-03
