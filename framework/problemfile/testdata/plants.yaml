resources:
  demand: {equals: 90}
agents:
  north: {variables: {p: [0, 100]}, uses: {demand: p}, cost: p^2}
  south: {variables: {p: [0, 100]}, uses: {demand: p}, cost: 2*p^2}
