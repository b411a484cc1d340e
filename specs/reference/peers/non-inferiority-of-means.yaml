version: 1
title: Non-inferiority of means at 2:1
model: {family: normal, sd: 8}
design: {groups: {test: 2, reference: 1}}
alternative: {test: 0.5, reference: 0}
constraints: [test - reference <= -3]
test: {alpha: 0.025}
targets: [{id: size, solve: n, power: 0.9}]

# source: R rpact 3.3.4
# R: getSampleSizeMeans(alpha = 0.025, beta = 0.1, thetaH0 = -3, alternative = 0.5, stDev = 8, allocationRatioPlanned = 2)$nFixed
# expect size[0].n_exact = 248.9681417 +- 2.5e-03
