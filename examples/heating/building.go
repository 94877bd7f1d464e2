// Building simulates a winter day in the building named by DPD_AGENT. For each line of
// heating powers on standard input, it prints what the day costs beside the heat.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
)

// building is two heat stores, the air and the walls, between the radiators and the weather.
type building struct {
	airCapacity, wallCapacity float64 // kWh/K
	wallCoupling, loss        float64 // kW/K
	opens, closes             float64 // hours
	fuss                      float64 // euros an hour for each K² too cold
}

var buildings = map[string]building{
	"school":  {airCapacity: 25, wallCapacity: 160, wallCoupling: 30, loss: 5, opens: 7, closes: 16, fuss: 2},
	"clinic":  {airCapacity: 20, wallCapacity: 200, wallCoupling: 25, loss: 5.5, opens: 0, closes: 24, fuss: 3},
	"offices": {airCapacity: 15, wallCapacity: 90, wallCoupling: 20, loss: 4.5, opens: 8, closes: 19, fuss: 1.5},
	"flats":   {airCapacity: 30, wallCapacity: 300, wallCoupling: 40, loss: 6, opens: 15, closes: 24, fuss: 2},
}

// schedule is the heat supplied, in kW.
type schedule struct {
	Night, Morning, Afternoon float64
}

func (s schedule) at(hour float64) float64 {
	switch {
	case hour < 6 || hour >= 22:
		return s.Night
	case hour < 12:
		return s.Morning
	}
	return s.Afternoon
}

// cost is the discomfort and the wear on the last of enough equal days for the walls to settle.
// Temperatures are linear in the schedule and the penalties are convex, so the cost is too.
func (b building) cost(s schedule) (euros float64) {
	const days, step, comfortable = 20, 1.0 / 16, 20.0
	const wear = 2e-4 // euros an hour for each kW²: hard-driven radiators send their water back hot
	air, wall := comfortable, comfortable
	for range days {
		euros = 0
		for hour := 0.0; hour < 24; hour += step {
			outside := 1 + 4*math.Sin(2*math.Pi*(hour-9)/24)
			stored := b.wallCoupling * (air - wall)
			air += step * (s.at(hour) - stored - b.loss*(air-outside)) / b.airCapacity
			wall += step * stored / b.wallCapacity
			euros += step * wear * s.at(hour) * s.at(hour)
			if b.opens <= hour && hour < b.closes {
				cold := math.Log1p(math.Exp(comfortable - air)) // max(0, ·) with a soft corner
				euros += step * b.fuss * cold * cold
			}
		}
	}
	return euros
}

func main() {
	b, known := buildings[os.Getenv("DPD_AGENT")]
	if !known {
		log.Fatalf("no building is called %q", os.Getenv("DPD_AGENT"))
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var s schedule
		if err := json.Unmarshal(lines.Bytes(), &s); err != nil {
			log.Fatal(err)
		}
		fmt.Println(b.cost(s))
	}
}
