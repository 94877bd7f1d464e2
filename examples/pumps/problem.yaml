# Three wells feed one reservoir through pipes of their own. A script works out each pump's
# power, and is started afresh for every point, as most simulators are.
name: three wells
resources:
  water: {at_least: 210}   # litres a second
agents:
  valley:
    variables: {flow: [10, 120]}
    uses: {water: flow}
    start: {flow: 70}
    cost:
      command: [python3, pump.py, --lift, "62", --length, "1800", --bore, "0.30"]
      timeout: 1m
  ridge:
    variables: {flow: [10, 120]}
    uses: {water: flow}
    start: {flow: 70}
    cost:
      command: [python3, pump.py, --lift, "25", --length, "4200", --bore, "0.22"]
      timeout: 1m
  river:
    variables: {flow: [10, 150]}
    uses: {water: 0.95*flow}   # filtering loses the rest
    start: {flow: 74}
    cost:
      command: [python3, pump.py, --lift, "38", --length, "2600", --bore, "0.28"]
      timeout: 1m
      known: 0.05*flow         # the filters' power, in kW
run: {tol: 1e-4}
