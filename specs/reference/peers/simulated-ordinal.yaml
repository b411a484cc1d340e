version: 1
title: Proportional odds
model: {family: ordinal, cutpoints: [c1, c2, c3], predictor: b*treated}
design: {groups: [control, treated]}
alternative: {c1: -1, c2: 0, c3: 1, b: -0.9}
constraints: [b = 0]
targets: [{id: power, solve: power, n: 80, verify: {runs: 20000}}]

# source: 6,000 runs of R polr (MASS 7.3)
# R: {set.seed(1); mean(replicate(6000, {x <- rep(0:1, 40); y <- factor(findInterval(rlogis(80, 0.9 * x), -1:1)); pchisq(polr(y ~ 1)$deviance - polr(y ~ x)$deviance, 1, lower.tail = FALSE)}) <= 0.05)}
# expect power[0].verified_power = 0.6033333333 +- 2.5e-02
