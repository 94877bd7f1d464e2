# An island's power stations meet the evening demand and hold a reserve, under a cap on CO₂.
# The costs are formulas, so --oracle exact shows the answer that learning should reach.
name: island grid
resources:
  demand: {equals: 185}      # MW
  reserve: {at_least: 30}    # MW that can be called within minutes
  co2: {at_most: 100}         # t/h
agents:
  diesel:
    variables: {power: [10, 70], spare: [0, 20]}
    constraints: ["power + spare <= 70"]
    uses: {demand: power, reserve: spare, co2: 0.68*power + 0.001*power^2}
    cost: 300 + 96*power + 0.22*power^2 + 6*spare + 0.2*spare^2
  gas:
    variables: {power: [20, 90], spare: [0, 15]}
    constraints: ["power + spare <= 90"]
    uses: {demand: power, reserve: spare, co2: 0.38*power}
    cost: 520 + 84*power + 0.31*power^2 + 9*spare + 0.1*spare^2
  coal:
    variables: {power: [25, 80]}
    uses: {demand: power, co2: 0.95*power}
    cost: 700 + 48*power + 0.12*power^2
  hydro:
    variables: {power: [0, 45], spare: [0, 25]}
    constraints: ["power + spare <= 50"]
    uses: {demand: power, reserve: spare}
    cost: 900*(exp(power/22) - 1) + 2*spare + 0.15*spare^2   # water used now is missed later
graph: {kind: ring}
