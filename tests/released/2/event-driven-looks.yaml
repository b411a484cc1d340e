version: 2
title: Event driven looks
model: {family: exponential, accrual: 24, loss: -log(0.95) / 12}
design: {groups: {control: 1, treated: 1}}
alternative: {control: log(2) / 12, treated: 0.7 * control}
constraints: [treated = control]
test:
  kind: logrank
  sequential: {looks: [0.5, 0.75, 1], efficacy: {spending: obrien_fleming}}
targets: [{id: events, solve: events, n: 600, power: 90%}]

