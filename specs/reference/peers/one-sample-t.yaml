version: 1
title: One-sample and paired t tests
model: {family: normal, sd: 2}
alternative: {change: 0.7}
constraints: [change = 0]
targets:
  - {id: power, solve: power, n: 25}
  - {id: one-sided, solve: power, n: 25, test: {sides: 1}, alpha: 0.01}
  - {id: size, solve: n, power: 0.9}

# source: R pwr 1.3.0
# R: pwr.t.test(n = 25, d = 0.35, type = "paired")$power
# expect power[0].power = 0.3898956995 +- 3.9e-09
# R: pwr.t.test(n = 25, d = 0.35, sig.level = 0.01, type = "one.sample", alternative = "greater")$power
# expect one-sided[0].power = 0.2501706019 +- 2.5e-09
# R: pwr.t.test(power = 0.9, d = 0.35, type = "one.sample")$n
# expect size[0].n_exact = 87.71815163 +- 8.8e-04
