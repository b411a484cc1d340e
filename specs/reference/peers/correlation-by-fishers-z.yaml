version: 1
title: A z test of an estimate
model: {family: estimate, sd: 1}
alternative: {z: atanh(0.3)}
constraints: [z <= 0]
targets: [{id: power, solve: power, n: 50}]

# source: R pwr 1.3.0
# R: pwr.norm.test(atanh(0.3), n = 50, alternative = "greater")$power
# expect power[0].power = 0.7067037297 +- 7.1e-09
