package machine

import (
	"github.com/shadowlisp/shadowlisp/gc"
)

// Tracer is told of each part of the protocol. While there is one, nothing is inlined.
type Tracer interface {
	// Reverting comes before the running activation's entries are restored.
	Reverting(p *Procedure)
	// Bound comes after an activation's parameters are bound.
	Bound(p *Procedure)
	// Jumping and Jumped are the same for the loop of p that has the given Head.
	// A call to self that is compiled as a jump has AtEntry.
	Jumping(p *Procedure, head int)
	Jumped(p *Procedure, head int)
	// Collected is given the depth of the activation whose safe point it was.
	Collected(depth int)
}

// SetTracer starts tracing, or with nil ends it.
func (m *Machine) SetTracer(tracer Tracer) {
	m.Tracer = tracer
	m.takeBackFuel()
	m.setFloor()
}

// Profiler samples a machine. It must not allocate in the heap.
type Profiler interface {
	// Installed is given each new unit, to Attach probes to.
	Installed(u *Unit)
	// Stepped is called from Poll, and returns the steps to take before its next call.
	Stepped() int
	Collected(full bool)
}

// SetProfiler starts profiling, or with nil ends it.
func (m *Machine) SetProfiler(profiler Profiler) {
	m.takeBackFuel()
	m.Profiler, m.meter.sampleAt = profiler, m.Steps()
	m.engine.Detach()
	if profiler != nil {
		for _, u := range m.Units() {
			profiler.Installed(u)
		}
	}
}

// AtEntry stands for the start of a procedure, where a frame's At is expected.
const AtEntry = -1

// Probe counts the times that execution passes a place.
type Probe struct {
	// Passes counts them, and Allocated is the heap's count at the last.
	Passes, Allocated int
	// A pass calls Hit instead once Passes has reached Due, or if the probe is
	// Tied and either the depth is not Depth or there has been a call.
	Due   int
	Tied  bool
	Depth int
	Hit   func()
}

// QuickPass counts a pass, unless it is one for Hit. It makes no call.
func (p *Probe) QuickPass(m *Machine) bool {
	if p.Passes >= p.Due || p.Tied && (m.Depth != p.Depth || m.Calls != m.CallsSeen) {
		return false
	}
	p.Passes++
	p.Allocated = m.Allocated()
	return true
}

// Pass passes each of the probes.
func (m *Machine) Pass(probes []*Probe) {
	for _, p := range probes {
		if !p.QuickPass(m) {
			p.Hit()
		}
	}
}

// Stackwalk calls visit with every activation, innermost first, the running one
// and those of the standard libraries too, until it returns false.
func (m *Machine) Stackwalk(visit func(Activation) bool) {
	top := m.Stack.Top
	if m.Running {
		var running Activation
		if running, top = m.engine.Where(); !visit(running) {
			return
		}
	}
	for f := range m.framesBelow(top) {
		if !visit(Activation{Procedure: m.ProcedureAt(f.run.Top), At: f.at()}) {
			return
		}
	}
}

// VisitVariables calls visit with the variables of the innermost frames, while
// a probe's Hit runs. The running activation is at the given place, with the
// given cells live.
func (m *Machine) VisitVariables(at int, live uint64, frames int, visit func(*Procedure, Local)) {
	running, top := m.engine.Where()
	p := running.Procedure
	for _, v := range p.Variables {
		if v.From <= max(at, 0) && at < v.To && (v.Cell >= 64 || live>>v.Cell&1 != 0) {
			visit(p, v.local(*m.Table.At(p.Run().Cell(v.Cell))))
		}
	}
	displaced := map[*Procedure][]gc.Value{p: m.Stack.Words[top:]}
	m.eachOwnValues(top, displaced, func(a Activation, own func() []gc.Value) bool {
		for _, local := range a.Procedure.locals(a.At, own()) {
			visit(a.Procedure, local)
		}
		frames--
		return frames > 0
	})
}
