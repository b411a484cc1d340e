version: 1
title: The log-rank test with unequal arms
model: {family: weibull, shape: 1.3, accrual: 2, follow_up: 1, loss: 0.05}
design: {groups: {control: 2, treated: 1}}
alternative: {control: 0.4, treated: 0.2}
constraints: [treated = control]
test: {kind: logrank}
targets: [{id: size, solve: n, power: 80%}]
