version: 1
title: A mean cluster size that is not whole
model: {family: normal, sd: 1}
design: {groups: [a, b], cluster: {size: 7.2, icc: 0.05}}
alternative: {a: 0, b: 0.8}
constraints: [a = b]
targets: [{id: size, solve: n, power: 80%}]
