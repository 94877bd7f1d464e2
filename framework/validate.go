package framework

import (
	"fmt"
	"math"
	"slices"
)

// InputError reports a problem or options that cannot be run.
type InputError struct {
	// Agent is the name of the agent at fault, if one is.
	Agent string
	Cause string
}

func (e *InputError) Error() string {
	if e.Agent == "" {
		return e.Cause
	}
	return fmt.Sprintf("agent %s: %s", e.Agent, e.Cause)
}

func validate(problem *Problem, options Options) error {
	if cause := optionsFault(options); cause != "" {
		return &InputError{Cause: cause}
	}
	if cause := problemFault(problem); cause != "" {
		return &InputError{Cause: cause}
	}
	for i := range problem.Agents {
		if cause := agentFault(&problem.Agents[i], problem.Resources); cause != "" {
			return &InputError{Agent: problem.Agents[i].Name, Cause: cause}
		}
	}
	return nil
}

func optionsFault(o Options) string {
	switch {
	case o.Method != "" && o.Method != Proximal && o.Method != Subgradient:
		return fmt.Sprintf("the method %q is neither %s nor %s", o.Method, Proximal, Subgradient)
	case o.Evaluations < 0 || o.Rounds < 0 || o.Jobs < 0:
		return "the numbers of evaluations, rounds and jobs cannot be negative"
	case !finite(o.Tolerance, o.Step, o.Penalty) || o.Step < 0 || o.Penalty < 0 || o.Tolerance < 0 && o.Tolerance != NeverStop:
		return "the tolerance, step and penalty must be finite and not negative"
	}
	return ""
}

func problemFault(p *Problem) string {
	switch {
	case p == nil || len(p.Agents) == 0:
		return "the problem has no agents"
	case !(p.LinkFailure >= 0 && p.LinkFailure < 1):
		return fmt.Sprintf("the chance of link failure is %g, outside [0, 1)", p.LinkFailure)
	}
	for _, resource := range p.Resources {
		if !finite(resource.Limit) || resource.Sense < AtMost || resource.Sense > Equals {
			return fmt.Sprintf("resource %s needs a finite limit and a valid sense", resource.Name)
		}
	}
	for _, link := range p.Links {
		if link[0] == link[1] || min(link[0], link[1]) < 0 || max(link[0], link[1]) >= len(p.Agents) {
			return fmt.Sprintf("the link %v does not join two of the %d agents", link, len(p.Agents))
		}
	}
	return ""
}

func agentFault(a *Agent, resources []Resource) string {
	n := len(a.Variables)
	switch {
	case n == 0:
		return "it has no variables"
	case a.Solver == nil:
		return "it has no solver"
	case a.Oracle == nil && (a.Cost != nil || len(a.Measurements) > 0):
		return "it has a cost to learn but no oracle"
	case len(a.Uses) != len(resources):
		return fmt.Sprintf("it has %d uses for %d resources", len(a.Uses), len(resources))
	case !finite(a.Noise) || a.Noise < 0 && a.Noise != NoiseAuto:
		return "its noise must be a standard deviation or NoiseAuto"
	case a.Start != nil && !vector(a.Start, n):
		return fmt.Sprintf("its start must be %d finite numbers", n)
	}
	for _, v := range a.Variables {
		if !finite(v.Lower, v.Upper) || v.Lower > v.Upper {
			return fmt.Sprintf("variable %s needs finite bounds in order, not [%g, %g]", v.Name, v.Lower, v.Upper)
		}
	}
	for k, row := range a.Rows {
		if !vector(row.Coefficients, n) || !(row.Lower <= row.Upper) || math.IsInf(row.Lower, 1) || math.IsInf(row.Upper, -1) {
			return fmt.Sprintf("row %d needs %d finite coefficients and sides in order", k, n)
		}
	}
	for k, sample := range a.Measurements {
		if !vector(sample.X, n) || !finite(sample.Cost) {
			return fmt.Sprintf("measurement %d needs %d finite values and a finite cost", k, n)
		}
	}
	for _, f := range slices.Concat([]Function{a.Known}, a.Uses, a.Curved) {
		if err := checkModel(f.Model, n); err != nil {
			return "one of its functions " + err.Error()
		}
	}
	for s, resource := range resources {
		if resource.Sense == Equals && !a.Uses[s].affine() {
			return fmt.Sprintf("its use of %s must be linear, since that limit is an equality", resource.Name)
		}
	}
	return ""
}
