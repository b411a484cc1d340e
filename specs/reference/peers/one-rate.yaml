version: 1
title: One proportion by the score test
model: {family: binomial}
alternative: {p: 0.45}
constraints: [p <= 0.3]
test: {kind: score, alpha: 0.025}
targets: [{id: size, solve: n, power: 0.9}]

# source: R rpact 3.3.4
# R: getSampleSizeRates(groups = 1, alpha = 0.025, beta = 0.1, thetaH0 = 0.3, pi1 = 0.45)$nFixed
# expect size[0].n_exact = 104.8210376 +- 1.0e-04
