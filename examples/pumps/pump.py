"""Reads {"flow": litres a second} and prints the kW needed to pump it through a pipe."""

import argparse
import json
import math
import sys

GRAVITY = 9.81  # m/s²
VISCOSITY = 1.3e-6  # m²/s, water at 10 °C
ROUGHNESS = 2.5e-4  # m, cast iron
EFFICIENCY = 0.72


def friction_factor(reynolds: float, bore: float) -> float:
    """Solves the Colebrook equation by iteration."""
    root = 7.0
    for _ in range(50):
        root = -2 * math.log10(ROUGHNESS / (3.7 * bore) + 2.51 * root / reynolds)
    return 1 / (root * root)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--lift", "--length", "--bore"):
        parser.add_argument(name, type=float, required=True, help="metres")
    pipe = parser.parse_args()

    flow = json.loads(sys.stdin.readline())["flow"] / 1000
    speed = flow / (math.pi * pipe.bore**2 / 4)
    friction = friction_factor(speed * pipe.bore / VISCOSITY, pipe.bore)
    head = pipe.lift + friction * pipe.length / pipe.bore * speed**2 / (2 * GRAVITY)
    print(f"head {head:.1f} m")  # only the last line is the cost
    print(GRAVITY * flow * head / EFFICIENCY)


if __name__ == "__main__":
    main()
