version: 1
title: Clusters at design points
model: {family: normal, sd: 1, predictor: a + b*treated + c*reminder}
design: {groups: [control, treated], points: {reminder: [0, 1]}, cluster: {size: 10, icc: 0.1}}
alternative: {a: 0, b: 0.3, c: 0.4}
constraints: [c = 0]
targets: [{id: size, solve: n, power: 80%}]
