version: 1
title: Logistic regression where separation is common
model: {family: binomial, predictor: a + b*x + c*z}
design:
  covariates:
    x: {distribution: bernoulli, p: 0.1}
    z: {distribution: normal, mean: 0, sd: 1}
alternative: {a: -1, b: 2.5, c: 1}
constraints: [b = 0]
targets:
  - {id: ratio, solve: power, n: 40, verify: {runs: 20000}}
  - {id: wald, solve: power, n: 40, test: {kind: wald}, verify: {runs: 20000}}

# source: 10,000 runs of R glm
# R: {set.seed(1); mean(replicate(10000, {x <- rbinom(40, 1, 0.1); z <- rnorm(40); y <- rbinom(40, 1, plogis(-1 + 2.5 * x + z)); pchisq(glm(y ~ z, binomial)$deviance - glm(y ~ x + z, binomial)$deviance, 1, lower.tail = FALSE)}) <= 0.05)}
# expect ratio[0].verified_power = 0.5465 +- 2.0e-02
# R: {set.seed(1); mean(replicate(10000, {x <- rbinom(40, 1, 0.1); z <- rnorm(40); y <- rbinom(40, 1, plogis(-1 + 2.5 * x + z)); if (any(x > 0)) coef(summary(glm(y ~ x + z, binomial)))[2, 4] else 1}) <= 0.05)}
# expect wald[0].verified_power = 0.1821 +- 2.0e-02
