version: 1
title: Counts in clusters
model: {family: poisson}
design: {groups: [a, b], cluster: {size: 5, icc: 0.1}}
alternative: {a: 1.05, b: 0.6}
constraints: [a = b]
targets: [{id: size, solve: units, power: 80%}]
