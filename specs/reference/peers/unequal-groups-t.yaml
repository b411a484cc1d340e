version: 1
title: Two groups of unequal size
model: {family: normal, sd: 10}
design: {groups: {a: 2, b: 3}}
alternative: {a: 50, b: 56}
constraints: [a = b]
targets: [{id: power, solve: power, n: 75}]

# source: R pwr 1.3.0
# R: pwr.t2n.test(n1 = 30, n2 = 45, d = 0.6)$power
# expect power[0].power = 0.7095330388 +- 7.1e-09
