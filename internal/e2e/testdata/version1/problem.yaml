resources:
  demand: {equals: 10}
agents:
  north:
    variables: {p: [0, 10]}
    uses: {demand: p}
    cost: {command: [sh, north.sh]}
  south:
    variables: {p: [0, 10]}
    uses: {demand: p}
    cost: 2*(p - 8)^2 + 10
