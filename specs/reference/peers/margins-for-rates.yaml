version: 1
title: Margins for two proportions
model: {family: binomial}
design: {groups: {test: 3, reference: 2}}
alternative: {test: 0.72, reference: 0.7}
constraints: [test - reference <= -0.1]
test: {kind: score, alpha: 0.025}
targets:
  - {id: difference, solve: n, power: 0.8}
  - {id: ratio, solve: n, power: 0.8, constraints: [test / reference <= 0.85]}
  - {id: superiority, solve: n, power: 0.8, constraints: [test <= reference], given: {test: 0.85}}

# source: R rpact 3.3.4
# R: getSampleSizeRates(alpha = 0.025, thetaH0 = -0.1, pi1 = 0.72, pi2 = 0.7, allocationRatioPlanned = 1.5)$nFixed
# expect difference[0].n_exact = 453.3935579 +- 4.5e-03
# R: getSampleSizeRates(alpha = 0.025, riskRatio = TRUE, thetaH0 = 0.85, pi1 = 0.72, pi2 = 0.7, allocationRatioPlanned = 1.5)$nFixed
# expect ratio[0].n_exact = 353.9461378 +- 3.5e-03
# R: getSampleSizeRates(alpha = 0.025, pi1 = 0.85, pi2 = 0.7, allocationRatioPlanned = 1.5)$nFixed
# expect superiority[0].n_exact = 245.9268725 +- 2.5e-03
