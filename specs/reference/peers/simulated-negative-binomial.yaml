version: 1
title: Negative binomial regression with its dispersion estimated
model: {family: negative_binomial, predictor: a + b*treated, dispersion: 0.8, exposure: 2}
design: {groups: [control, treated]}
alternative: {a: log(1.5), b: -0.7}
constraints: [b = 0]
test: {kind: wald}
targets: [{id: power, solve: power, n: 50, verify: {runs: 20000}}]

# source: 6,000 runs of R glm.nb (MASS 7.3)
# R: {set.seed(1); mean(replicate(6000, {x <- rep(0:1, 25); coef(summary(glm.nb(rnbinom(50, 1/0.8, mu = 3 * exp(-0.7 * x)) ~ x)))[2, 4]}) <= 0.05)}
# expect power[0].verified_power = 0.5995 +- 2.5e-02
