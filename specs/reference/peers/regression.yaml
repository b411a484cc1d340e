version: 1
title: Two slopes in a regression
model: {family: normal, sd: 1, predictor: a + b*x + c*z}
design:
  covariates:
    x: {distribution: normal, mean: 0, sd: 1}
    z: {distribution: normal, mean: 0, sd: 1}
alternative: {a: 1, b: 0.3, c: 0.2}
constraints: [b = 0, c = 0]
targets: [{id: power, solve: power, n: 60}]

# source: R pwr 1.3.0
# R: pwr.f2.test(u = 2, v = 57, f2 = 0.13)$power
# expect power[0].power = 0.6812777937 +- 6.8e-07
