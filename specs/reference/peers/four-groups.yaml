version: 1
title: One-way analysis of variance
model: {family: normal, sd: 4}
design: {groups: [a, b, c, d]}
alternative: {a: 9, b: 9, c: 11, d: 11}
constraints: [a = b = c = d]
targets: [{id: power, solve: power, units: 20}, {id: size, solve: units, power: 0.85}]

# source: R pwr 1.3.0
# R: pwr.anova.test(k = 4, n = 20, f = 0.25)$power
# expect power[0].power = 0.4203900907 +- 4.2e-09
# R: pwr.anova.test(k = 4, power = 0.85, f = 0.25)$n
# expect size[0].units_exact = 50.1926097 +- 5.0e-04
