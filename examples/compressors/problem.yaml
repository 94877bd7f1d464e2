# A plant run by hand: two compressors whose power is only known from trials, and a new one
# with a data sheet. Run dpd, try the points under "measure next", add the rows, run again.
# The rows in the two files are made up.
name: compressed air
resources:
  air: {equals: 62}   # m³/min
agents:
  screw:
    variables: {flow: [8, 30]}
    uses: {air: flow}
    cost: {measurements: screw.csv, noise: 0.3}   # kW
  piston:
    variables: {flow: [5, 22]}
    uses: {air: flow}
    cost: {measurements: piston.csv, noise: 0.3}
  turbo:
    variables: {flow: [15, 35]}
    uses: {air: flow}
    cost: 30 + 3.4*flow + 0.05*flow^2
run: {oracle: gp}
