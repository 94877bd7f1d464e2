package plugin

import (
	"errors"
	"fmt"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin/internal/wire"
)

// servedOracles are the agents of one stream.
type servedOracles struct {
	open   framework.OracleFactory
	agents map[uint32]*servedOracle
}

type servedOracle struct {
	oracle    framework.Oracle
	name      string
	variables int
	sent      modelMirror
}

func (s *server) Oracles(stream wire.Plugin_OraclesServer) error {
	served := servedOracles{open: s.plugin.Oracle, agents: map[uint32]*servedOracle{}}
	if err := answerBatches(stream, &wire.OracleReply{Working: true}, served.answer); err != nil {
		return err
	}
	var err error
	for _, agent := range served.agents {
		err = errors.Join(err, closeAgent(agent.oracle))
	}
	return err
}

func (s *servedOracles) answer(batch *wire.OracleBatch, done *progress) (*wire.OracleReply, error) {
	calls := batch.Calls
	var starts []int // Where each agent's run of calls begins.
	for k, call := range calls {
		if k == 0 || call.Agent != calls[k-1].Agent {
			starts = append(starts, k)
		}
		if s.agents[call.Agent] == nil {
			s.agents[call.Agent] = &servedOracle{}
		}
	}
	starts = append(starts, len(calls))
	results := make([]*wire.OracleResult, len(calls))
	err := new(pace).each(len(starts)-1, func(i int) error {
		agent := s.agents[calls[starts[i]].Agent]
		for k := starts[i]; k < starts[i+1]; k++ {
			results[k] = &wire.OracleResult{}
			if err := agent.carryOut(calls[k], results[k], s.open); err != nil {
				return fmt.Errorf("agent %q: %w", agent.name, err)
			}
			done.note()
		}
		return nil
	})
	for _, call := range calls {
		if call.GetClose() != nil {
			delete(s.agents, call.Agent)
		}
	}
	return &wire.OracleReply{Results: results}, err
}

func (a *servedOracle) carryOut(call *wire.OracleCall, result *wire.OracleResult, open framework.OracleFactory) (err error) {
	defer catchPanic(&err)
	switch call := call.Call.(type) {
	case *wire.OracleCall_Open:
		return during("opening", a.reopen(call.Open, open))
	case *wire.OracleCall_Tell:
		return during("Tell", a.oracle.Tell(decodeSamples(call.Tell)))
	case *wire.OracleCall_Propose:
		points, err := a.oracle.Propose(decodeFocus(call.Propose))
		result.Result = &wire.OracleResult_Proposal{Proposal: &wire.Proposal{Points: encodePoints(points)}}
		return during("Propose", err)
	case *wire.OracleCall_Estimate:
		estimate, err := a.estimate(call.Estimate)
		result.Result = &wire.OracleResult_Estimate{Estimate: estimate}
		return during("Estimate", err)
	case *wire.OracleCall_Save:
		state, err := a.oracle.Save()
		result.Result = &wire.OracleResult_State{State: state}
		return during("Save", err)
	case *wire.OracleCall_Restore:
		result.Result = &wire.OracleResult_Restored{Restored: encodeVerdict(a.restore(call.Restore))}
		return nil
	case *wire.OracleCall_Close:
		return during("Close", closeAgent(a.oracle))
	}
	return errors.New("the host made a call that this plugin does not know")
}

func (a *servedOracle) reopen(encoded *wire.OracleSpec, open framework.OracleFactory) error {
	spec, err := decodeSpec(encoded)
	if err = errors.Join(err, closeAgent(a.oracle)); err != nil {
		return err
	}
	*a = servedOracle{name: spec.Agent, variables: len(spec.Lower)}
	a.oracle, err = open(spec)
	return err
}

func (a *servedOracle) estimate(focus *wire.Focus) (*wire.Estimate, error) {
	estimate, err := a.oracle.Estimate(decodeFocus(focus))
	if err != nil {
		return nil, err
	}
	return encodeEstimate(estimate, a.variables, &a.sent)
}

// restore takes a panic for a refusal too, since a damaged state is its likely cause.
func (a *servedOracle) restore(state []byte) (err error) {
	defer catchPanic(&err)
	return a.oracle.Restore(state)
}

// during names the step in which an error, if there is one, came about.
func during(step string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", step, err)
}
