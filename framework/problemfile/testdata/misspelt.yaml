resources:
  demand: {equals: 90}
agents:
  north:
    variables: {p: [0, 100]}
    uses: {demnad: p}
