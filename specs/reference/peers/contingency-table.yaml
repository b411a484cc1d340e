version: 1
title: Pearson's test of a 2 × 3 table
model: {family: multinomial}
design: {groups: [a, b]}
alternative: {a: [0.2, 0.3, 0.5], b: [0.3, 0.35, 0.35]}
constraints: [a = b]
test: {kind: score}
targets: [{id: power, solve: power, n: 300}]

# source: R pwr 1.3.0
# R: pwr.chisq.test(ES.w2(rbind(c(.2, .3, .5), c(.3, .35, .35)) / 2), N = 300, df = 2)$power
# expect power[0].power = 0.6905952761 +- 6.9e-09
