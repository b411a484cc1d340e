version: 1
title: Binary outcomes in clusters of unequal size
model: {family: binomial, predictor: a + b*treated}
design: {groups: [control, treated], cluster: {size: 12, icc: 0.08, size_cv: 0.6}}
alternative: {a: logit(0.15), b: 0.9}
constraints: [b = 0]
targets: [{id: size, solve: n, power: 80%}]
