version: 2
title: Events alone
model: {family: proportional_hazards}
design: {groups: {control: 1, treated: 1}}
alternative: {control: 1, treated: 0.8}
constraints: [treated = control]
test: {kind: logrank}
targets: [{id: size, solve: events, power: 90%}, {id: power, solve: power, events: 600}, {id: freedman, solve: events, power: 90%, test: {method: freedman}}]

